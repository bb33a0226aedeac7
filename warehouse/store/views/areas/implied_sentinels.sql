-- One row per disease, week and region with cases and a published rate per sentinel, but no number of sentinels: the
-- only number that agrees with the counts and rounded rates of all the diseases that the same sentinels report, there
-- and in the region's parts. NULL where several numbers agree, or none.
-- Key: disease, period, region
select
    area_weekly.disease,
    area_weekly.period,
    area_weekly.start_date,
    area_weekly.region,
    if(bounds.fewest = bounds.most, bounds.fewest, null)::bigint as sentinels
from area_weekly
left join sentinel_groups on area_weekly.disease = sentinel_groups.disease
inner join sentinel_bounds(date '1800-01-01', date '2200-01-01') as bounds
    on
        coalesce(sentinel_groups.sentinel_group, area_weekly.disease) = bounds.sentinel_group
        and area_weekly.start_date = bounds.start_date
        and area_weekly.region = bounds.region
where area_weekly.sentinels is null and area_weekly.cases is not null and area_weekly.cases_per_sentinel is not null
