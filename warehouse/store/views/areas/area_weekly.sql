-- One row per disease, week and region, top regions too: reported cases, and their rate. A region without a report of
-- its own is the sum of the parts that reported. Rates are never added or averaged.
-- Key: disease, period, region

with figures as (
    select
        *,
        cases is not null as is_count,
        source_region = region as is_own
    from area_sources
    union all by name
    select
        disease,
        start_date,
        region,
        false as is_count,
        sentinels as lone_sentinels,
        visits as lone_visits,
        catchment as lone_catchment,
        rate as lone_rate,
        rate_unit as lone_unit
    from rates_alone
    where sex = 'all' and age_group = 'all'
),

-- A denominator is added up only if every count has one.
summed as (
    select
        disease,
        start_date,
        region,
        sum(cases)::bigint as cases,
        case when bool_and(sentinels is not null) filter (where is_count) then sum(sentinels) filter (where is_count) end
            as sentinels,
        case when bool_and(visits is not null) filter (where is_count) then sum(visits) filter (where is_count) end
            as visits,
        case when bool_and(catchment is not null) filter (where is_count) then sum(catchment) filter (where is_count) end
            as catchment,
        max(cases_per_sentinel) filter (where is_own and is_count) as published_per_sentinel,
        max(rate) filter (where is_own and is_count) as published_rate,
        max(rate_unit) filter (where is_own and is_count) as published_unit,
        max(lone_sentinels) as lone_sentinels,
        max(lone_visits) as lone_visits,
        max(lone_catchment) as lone_catchment,
        max(lone_rate) as lone_rate,
        max(lone_unit) as lone_unit,
        coalesce(sum(cover) filter (where is_count) < 1 - 1e-9, false) as is_partial,
        count(distinct part) filter (where is_count) as parts_reported,
        max(parts) as parts,
        case
            when bool_or(source = 'reports') and bool_or(source = 'area_reports' and is_count)
                then 'reports and area_reports'
            when bool_or(source = 'reports') then 'reports'
            when bool_or(is_own and is_count) or (count(cases) = 0 and bool_or(is_own is not false)) then 'area_reports'
            else 'area_reports of ' || count(cases) || ' of its parts'
        end as source
    from figures
    group by disease, start_date, region
),

-- The count's own rate in each unit: as published, else worked out.
by_unit as (
    select
        *,
        coalesce(
            published_per_sentinel,
            case when published_unit = 'per_sentinel' then published_rate end,
            cases / nullif(sentinels, 0)
        ) as per_sentinel,
        100 * cases / nullif(visits, 0) as per_100_visits,
        100000 * cases / nullif(catchment, 0) as per_100000
    from summed
),

-- A rate alone gives way to the count's published rate, and to a whole count that has a rate in the same unit.
chosen as (
    select
        *,
        case
            when published_rate is not null then { 'rate': published_rate, 'unit': published_unit }
            when published_per_sentinel is not null then { 'rate': published_per_sentinel, 'unit': 'per_sentinel' }
            when lone_rate is not null and is_partial then { 'rate': lone_rate, 'unit': lone_unit }
            when lone_unit = 'per_sentinel' then { 'rate': coalesce(per_sentinel, lone_rate), 'unit': lone_unit }
            when lone_unit = 'per_100_visits' then { 'rate': coalesce(per_100_visits, lone_rate), 'unit': lone_unit }
            when lone_unit = 'per_100000' then { 'rate': coalesce(per_100000, lone_rate), 'unit': lone_unit }
            when per_100_visits is not null then { 'rate': per_100_visits, 'unit': 'per_100_visits' }
            when per_100000 is not null then { 'rate': per_100000, 'unit': 'per_100000' }
            when per_sentinel is not null then { 'rate': per_sentinel, 'unit': 'per_sentinel' }
        end as best
    from by_unit
)

select
    chosen.disease,
    weeks.period,
    chosen.start_date,
    chosen.region,
    chosen.cases,
    if(chosen.cases is null, chosen.lone_sentinels, chosen.sentinels)::bigint as sentinels,
    if(chosen.best.unit = 'per_sentinel', chosen.best.rate, chosen.per_sentinel) as cases_per_sentinel,
    chosen.source,
    if(chosen.cases is null, chosen.lone_visits, chosen.visits)::bigint as visits,
    if(chosen.cases is null, chosen.lone_catchment, chosen.catchment)::bigint as catchment,
    chosen.best.rate,
    chosen.best.unit as rate_unit,
    chosen.is_partial,
    case
        when not chosen.is_partial then null
        when chosen.parts_reported < chosen.parts
            then 'cases from only ' || chosen.parts_reported || ' of its ' || chosen.parts || ' parts'
        else 'cases from only some of the regions inside its parts'
    end as note
from chosen
inner join weeks on chosen.start_date = weeks.start_date
