-- One row per disease, week and region with cases and a published rate per sentinel, but no number of sentinels: the
-- only number that agrees with the counts and rounded rates of all the diseases that the same sentinels report, there
-- and in its subregions. NULL where several numbers agree, from fewest_sentinels to most_sentinels, or none.
-- Key: disease, period, region
select
    area_weekly.disease,
    area_weekly.period,
    area_weekly.start_date,
    area_weekly.region,
    if(bounds.fewest_sentinels = bounds.most_sentinels, bounds.most_sentinels, null) as sentinels,
    bounds.fewest_sentinels,
    bounds.most_sentinels
from area_weekly
left join sentinel_groups on area_weekly.disease = sentinel_groups.disease
left join sentinel_bounds as bounds
    on
        coalesce(sentinel_groups.sentinel_group, area_weekly.disease) = bounds.sentinel_group
        and area_weekly.start_date = bounds.start_date
        and area_weekly.region = bounds.region
where area_weekly.sentinels is null and area_weekly.cases is not null and area_weekly.cases_per_sentinel is not null
