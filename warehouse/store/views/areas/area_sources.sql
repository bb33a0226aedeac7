-- One row per disease, week, region and source of its cases: its sentinels' reports, its area report, or the figures
-- of the regions inside it. Sentinels' reports displace an area report once they are at least half of its sentinels
-- or, if it names none, of its cases, and come from the region itself or from each of its parts.
-- Key: disease, start_date, region, source_region, source
-- Internal: yes

-- Each step is read once, so that a filter on disease or start_date reaches the reports.
with climbing as (
    -- Each figure climbs the tree of its week.
    select
        own_figures.* exclude (region),
        own_figures.region as source_region,
        coalesce(region_paths.ancestor, own_figures.region) as region,
        coalesce(region_paths.distance, 0) as distance,
        region_paths.part,
        region_paths.parts,
        own_figures.source = 'reports' as is_units,
        own_figures.source = 'area_reports' and own_figures.cases is not null as is_count
    from own_figures
    left join region_paths
        on
            own_figures.region = region_paths.region
            and own_figures.start_date between region_paths.first_week and region_paths.last_week
),

-- It sees what each region on its way has. Without an area report of its own, a region's rival to its sentinels'
-- reports is the area reports of its parts.
compared as (
    select
        *,
        bool_or(is_count and distance = 0) over place as has_area,
        bool_or(is_units and distance = 0) over place as has_units,
        count(distinct part) filter (where is_units) over place = max(parts) over place as has_units_in_all_parts,
        sum(sentinels) filter (where is_units) over place as unit_sentinels,
        sum(cases) filter (where is_units) over place as unit_cases,
        sum(sentinels) filter (where is_count and distance = 0) over place as area_sentinels,
        sum(cases) filter (where is_count and distance = 0) over place as area_cases,
        sum(cases) filter (where is_count and distance = 1) over place as cases_of_parts
    from climbing
    window place as (partition by disease, start_date, region)
),

decided as (
    select
        *,
        coalesce(has_units or has_units_in_all_parts, false) and coalesce(
            2 * unit_sentinels >= area_sentinels, 2 * unit_cases >= area_cases, 2 * unit_cases >= cases_of_parts, true
        ) as units_stand
    from compared
)

-- It stops at the first region where another figure stands for it.
select
    disease,
    start_date,
    region,
    source_region,
    source,
    cases,
    sentinels,
    cases_per_sentinel,
    visits,
    catchment,
    rate,
    rate_unit,
    part,
    parts,
    product(1 / coalesce(parts, 1)) over way as cover
from decided
window way as (partition by disease, start_date, source_region, source order by distance)
qualify not bool_or(
    case
        when distance = 0 then is_units != units_stand
        when units_stand then has_units and not is_units
        else has_area
    end
) over way
