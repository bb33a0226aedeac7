-- One row per disease with alert levels, week and region. A warning starts at or above the start level and lasts
-- until a week below the end level, or until more than four weeks pass without a figure.
-- Key: disease, period, region

with levelled as (
    select
        area_weekly.disease,
        area_weekly.period,
        area_weekly.start_date,
        area_weekly.region,
        area_weekly.cases_per_sentinel,
        alert_levels.start_level,
        alert_levels.end_level,
        alert_levels.advisory_level,
        case
            when alert_levels.rate_unit = 'per_sentinel' then area_weekly.cases_per_sentinel
            when alert_levels.rate_unit = area_weekly.rate_unit then area_weekly.rate
        end as rate,
        alert_levels.rate_unit
    from area_weekly
    inner join region_ancestor_terms as terms
        on area_weekly.region = terms.region and area_weekly.start_date between terms.first_week and terms.last_week
    inner join alert_levels
        on area_weekly.disease = alert_levels.disease and terms.ancestor = alert_levels.region
    where area_weekly.period >= coalesce(alert_levels.from_week, '0')
    qualify row_number() over (
        partition by area_weekly.disease, area_weekly.region, area_weekly.start_date
        order by terms.distance asc, alert_levels.from_week desc nulls last
    ) = 1
),

switched as (
    select
        *,
        case
            when rate >= start_level then true
            when rate < end_level then false
            when start_date - max(start_date) filter (where rate is not null) over (
                partition by disease, region order by start_date rows between unbounded preceding and 1 preceding
            ) > 35 then false
        end as switches_to
    from levelled
)

select
    * exclude (switches_to, rate, rate_unit),
    case
        when rate is null then null
        when last_value(switches_to ignore nulls) over (partition by disease, region order by start_date) then 'warning'
        when rate >= advisory_level then 'advisory'
        else 'none'
    end as alert,
    rate,
    rate_unit
from switched
