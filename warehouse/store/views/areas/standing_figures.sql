-- One row per disease, week, region and source of its cases: its sentinels' reports, its area report, or the figures
-- of the regions inside it. Sentinels' reports displace an area report once they are at least half of its sentinels
-- or, if it names none, of its cases, and come from the region itself or from each of its parts.
-- Key: disease, start_date, region, source_region, source
-- Arguments: diseases, from_date, to_date
-- Internal: yes

with own as (
    select * from own_figures
    where
        (diseases is null or list_contains(diseases, disease))
        and start_date between from_date and to_date
),

paths as (
    select * from region_paths
),

with_units as (
    select distinct
        disease,
        start_date
    from own
    where source = 'reports'
),

-- What a region and its parts have reported, in the weeks in which sentinels did.
offers as (
    select
        own.disease,
        own.start_date,
        paths.ancestor as region,
        bool_or(own.source = 'reports' and paths.distance = 0) as has_units,
        count(distinct paths.part) filter (where own.source = 'reports') = max(paths.parts) as has_units_in_all_parts,
        sum(own.sentinels) filter (where own.source = 'reports') as unit_sentinels,
        sum(own.cases) filter (where own.source = 'reports') as unit_cases,
        sum(own.sentinels) filter (where own.source != 'reports' and paths.distance = 0) as area_sentinels,
        sum(own.cases) filter (where own.source != 'reports' and paths.distance = 0) as area_cases,
        sum(own.cases) filter (where own.source != 'reports' and paths.distance = 1) as cases_of_parts
    from own
    inner join paths on own.region = paths.region and own.start_date between paths.first_week and paths.last_week
    inner join with_units on own.disease = with_units.disease and own.start_date = with_units.start_date
    where own.cases is not null
    group by own.disease, own.start_date, paths.ancestor
),

-- Without an area report of its own, the rival of a region's sentinels is the area reports of its parts.
sentinels_stand as (
    select
        disease,
        start_date,
        region
    from offers
    where
        unit_sentinels > 0
        and (has_units or has_units_in_all_parts)
        and coalesce(
            2 * unit_sentinels >= area_sentinels, 2 * unit_cases >= area_cases, 2 * unit_cases >= cases_of_parts, true
        )
),

standing as (
    select own.*
    from own
    left join sentinels_stand
        on
            own.disease = sentinels_stand.disease
            and own.start_date = sentinels_stand.start_date
            and own.region = sentinels_stand.region
    where (own.source = 'reports') = (sentinels_stand.region is not null)
),

-- A region's area report stands for all below it, and its own sentinels stand for the area reports below it.
stops as (
    select
        disease,
        start_date,
        list(region) filter (where source = 'area_reports') as for_units,
        list(region) as for_areas
    from standing
    where
        cases is not null
        and region in (
            select paths.ancestor from paths
            where paths.distance = 1
        )
    group by disease, start_date
)

select
    standing.*,  -- noqa: AM04
    standing.region as source_region,
    0 as distance,
    null::varchar as part,
    null::bigint as parts,
    1::double as cover
from standing
union all
select
    standing.* replace (paths.ancestor as region),
    standing.region as source_region,
    paths.distance,
    paths.part,
    paths.parts,
    paths.cover
from standing
inner join paths
    on standing.region = paths.region and standing.start_date between paths.first_week and paths.last_week
left join stops on standing.disease = stops.disease and standing.start_date = stops.start_date
where
    paths.distance > 0
    and not coalesce(list_has_any(paths.way, if(standing.source = 'reports', stops.for_units, stops.for_areas)), false)
