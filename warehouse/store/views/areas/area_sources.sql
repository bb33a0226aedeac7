-- One row per disease, week, region and source of its cases. A region takes its sentinels' reports if it has any,
-- else its area report, else the sum of the regions inside it. Unit reports from only some of its parts do not
-- displace a region's own area report.
-- Key: disease, start_date, region, source_region, source
-- Internal: yes

-- Each step is read once, so that a filter on disease or start_date reaches the reports.
with own as (
    select
        sentinel_weeks.disease,
        sentinel_weeks.start_date,
        known_sentinels.region,
        'reports' as source,
        sum(sentinel_weeks.cases)::bigint as cases,
        count(*) as sentinels
    from sentinel_weeks
    inner join known_sentinels on sentinel_weeks.sentinel_id = known_sentinels.sentinel_id
    where sentinel_weeks.cases is not null
    group by all
    union all by name
    select
        disease,
        start_date,
        region,
        'area_reports' as source,
        case when count(cases) = count(*) then sum(cases)::bigint end as cases,
        max(sentinels) as sentinels,
        max(cases_per_sentinel) as cases_per_sentinel
    from area_reports
    group by disease, start_date, region
),

paths as (
    select
        region,
        ancestor,
        distance,
        lag(ancestor) over (partition by region order by distance) as child,
        count(*) filter (where distance = 1) over (partition by ancestor) as children
    from region_ancestors
),

-- Each figure climbs the tree, and sees what each region on its way has of its own.
climbing as (
    select
        own.disease,
        own.start_date,
        paths.ancestor as region,
        own.region as source_region,
        own.source,
        own.cases,
        own.sentinels,
        own.cases_per_sentinel,
        paths.distance,
        bool_or(own.source = 'reports' and paths.distance = 0) over place as has_units,
        bool_or(own.source = 'area_reports' and paths.distance = 0 and own.cases is not null) over place as has_area,
        count(distinct paths.child) filter (where own.source = 'reports') over place
        = greatest(paths.children, 1) as has_units_in_all_parts
    from own
    inner join paths on own.region = paths.region
    window place as (partition by own.disease, own.start_date, paths.ancestor)
)

-- It stops at the first region whose own figure stands for it.
select * exclude (distance, has_units, has_area, has_units_in_all_parts) from climbing
qualify not bool_or(
    case
        when distance = 0 then source = 'area_reports' and (has_units or has_units_in_all_parts)
        when has_units then source = 'area_reports'
        else has_area and not has_units_in_all_parts
    end
) over (partition by disease, start_date, source_region, source order by distance)
