-- One row per disease, week and region: area_weekly, the regions in each sum, and their coverage, `cover`.
-- Key: disease, period, region
-- Internal: yes
-- Materialized: incremental

with figures as (
    select
        *,
        source = 'area_reports' and distance = 0 and cases is not null as stands_alone
    from standing_figures(getvariable('diseases'), getvariable('from_date'), getvariable('to_date'))
),

-- A denominator is added up only if every count has one. Published rates stay behind.
summed as (
    select
        disease,
        start_date,
        region,
        sum(cases)::bigint as cases,
        case when count(sentinels) = count(cases) then sum(sentinels)::bigint end as sentinels,
        case when count(visits) = count(cases) then sum(visits)::bigint end as visits,
        case when count(catchment) = count(cases) then sum(catchment)::bigint end as catchment,
        case
            when bool_or(source = 'reports') and bool_or(source = 'area_reports' and cases is not null)
                then 'reports and area_reports'
            when bool_or(source = 'reports') then 'reports'
            when count(cases) = 0 and min(distance) = 0 then 'area_reports'
            else 'area_reports of ' || count(cases) || ' of its parts'
        end as source,
        list_sort(list(source_region) filter (where source = 'reports')) as unit_regions,
        list_sort(list(source_region) filter (where source = 'area_reports' and cases is not null)) as area_regions,
        round(sum(cover) filter (where cases is not null), 9) as cover,
        sum(cover) filter (where cases is not null) < 1 - 1e-9 as is_partial,
        nullif(count(distinct part) filter (where cases is not null), max(parts)) || ' of its ' || max(parts)
        || ' parts' as reporting,
        bool_or(cover = 0 and source = 'area_reports' and cases > 0) as has_former_part,
        bool_or(is_suppressed) as is_suppressed,
        bool_or(in_progress) as in_progress
    from figures
    where not stands_alone
    group by disease, start_date, region
),

counts as (
    select * from figures
    where stands_alone
    union all by name
    select * from summed
),

lone as (
    select
        disease,
        start_date,
        region,
        sentinels as lone_sentinels,
        visits as lone_visits,
        catchment as lone_catchment,
        rate as lone_rate,
        rate_unit as lone_unit
    from rates_alone
    where
        sex = 'all' and age_group = 'all'
        and (getvariable('diseases') is null or list_contains(getvariable('diseases'), disease))
        and start_date between getvariable('from_date') and getvariable('to_date')
),

together as (
    select * from counts  -- noqa: RF02
    full join lone using (disease, start_date, region)  -- noqa: ST07
),

-- The count's own rate in each unit: as published, else worked out.
by_unit as (
    select
        *,
        coalesce(cases_per_sentinel, if(rate_unit = 'per_sentinel', rate, null), cases / nullif(sentinels, 0))
            as per_sentinel,
        100 * cases / nullif(visits, 0) as per_100_visits,
        100000 * cases / nullif(catchment, 0) as per_100000
    from together
),

-- A rate alone gives way to the count's published rate, and to a whole count that has a rate in the same unit.
with_unit as (
    select
        *,
        case
            when rate is not null then rate_unit
            when cases_per_sentinel is not null then 'per_sentinel'
            when lone_rate is not null then lone_unit
            when per_100_visits is not null then 'per_100_visits'
            when per_100000 is not null then 'per_100000'
            when per_sentinel is not null then 'per_sentinel'
        end as unit
    from by_unit
),

rated as (
    select
        *,
        coalesce(
            rate,
            case when is_partial then lone_rate end,
            case unit
                when 'per_sentinel' then per_sentinel
                when 'per_100_visits' then per_100_visits
                when 'per_100000' then per_100000
            end,
            lone_rate
        ) as best_rate
    from with_unit
)

select
    rated.disease,
    weeks.period,
    rated.start_date,
    rated.region,
    rated.cases,
    if(rated.cases is null, rated.lone_sentinels, rated.sentinels) as sentinels,
    if(rated.unit = 'per_sentinel', rated.best_rate, rated.per_sentinel) as cases_per_sentinel,
    coalesce(rated.source, 'area_reports') as source,
    if(rated.cases is null, rated.lone_visits, rated.visits) as visits,
    if(rated.cases is null, rated.lone_catchment, rated.catchment) as catchment,
    rated.best_rate as rate,
    rated.unit as rate_unit,
    coalesce(rated.is_partial, false) as is_partial,
    coalesce(rated.is_suppressed, false) as is_suppressed,
    coalesce(rated.in_progress, false) as in_progress,
    nullif(concat_ws(
        '; ',
        case
            when rated.is_partial
                then 'cases from only ' || coalesce(rated.reporting, 'some of the regions in its parts')
        end,
        case when rated.has_former_part then 'includes a region that did not exist that week, and may count twice' end,
        case when rated.is_suppressed then 'a suppressed count is taken at its midpoint' end,
        case when rated.in_progress then 'the week is still in progress' end
    ), '') as note,
    rated.unit_regions,
    rated.area_regions,
    if(rated.is_partial, rated.cover, 1) as cover
from rated
inner join weeks on rated.start_date = weeks.start_date
