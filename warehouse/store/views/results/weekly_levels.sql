-- One row per disease, week and region: the week's level against the thresholds of its season. A week at or below the
-- epidemic threshold is baseline, whatever the other thresholds are.
-- Key: disease, period, region

with figures as (
    select
        area_weekly.disease,
        area_weekly.period,
        area_weekly.start_date,
        area_weekly.region,
        weeks.season,
        coalesce(thresholds.graded_on, area_weekly.rate_unit, 'cases') as graded_on,
        area_weekly.cases,
        area_weekly.rate,
        area_weekly.rate_unit,
        area_weekly.in_progress,
        thresholds.epidemic,
        thresholds.medium,
        thresholds.high,
        thresholds.very_high
    from area_weekly
    inner join weeks on area_weekly.start_date = weeks.start_date
    left join thresholds
        on
            area_weekly.disease = thresholds.disease
            and area_weekly.region = thresholds.region
            and weeks.season = thresholds.season
),

graded as (
    select
        *,
        case
            when in_progress then null
            when graded_on = 'cases' then cases
            when graded_on = rate_unit then rate
        end as figure,
        case
            when figure is null or epidemic is null then null
            when figure <= epidemic then 0
            when figure > very_high then 4
            when figure > high then 3
            when figure > medium then 2
            else 1
        end as level_order
    from figures
)

select
    disease,
    period,
    start_date,
    region,
    season,
    figure,
    graded_on,
    ['baseline', 'low', 'medium', 'high', 'very high'][level_order + 1] as level,  -- noqa: RF04
    level_order
from graded
