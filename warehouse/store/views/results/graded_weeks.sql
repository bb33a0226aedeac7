-- One row per disease, week and region: weekly_levels. `differs_in` says why a week does not compare with its
-- thresholds: its coverage or its unit.
-- Key: disease, period, region
-- Internal: yes

with figures as (
    select
        area_weeks.disease,
        area_weeks.period,
        area_weeks.start_date,
        area_weeks.region,
        weeks.season,
        coalesce(thresholds.graded_on, area_weeks.rate_unit, 'cases') as graded_on,
        area_weeks.cases,
        area_weeks.rate,
        area_weeks.rate_unit,
        area_weeks.in_progress or open_weeks.region is not null as is_unfinished,
        least(area_weeks.cover, thresholds.cover) >= 0.9 * greatest(area_weeks.cover, thresholds.cover) as is_alike,
        thresholds.epidemic,
        thresholds.medium,
        thresholds.high,
        thresholds.very_high
    from area_weeks
    inner join weeks on area_weeks.start_date = weeks.start_date
    left join open_weeks
        on
            area_weeks.disease = open_weeks.disease
            and area_weeks.start_date = open_weeks.start_date
            and area_weeks.region = open_weeks.region
            and open_weeks.affects_counts
    left join thresholds
        on
            area_weeks.disease = thresholds.disease
            and area_weeks.region = thresholds.region
            and weeks.season = thresholds.season
),

graded as (
    select
        *,
        case
            when is_unfinished then null
            when graded_on = 'cases' then if(is_alike, cases, null)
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
    level_order,
    case
        when figure is not null or is_unfinished or (coalesce(cases, 0) = 0 and rate is null) then null
        when graded_on = 'cases' and not is_alike then 'coverage'
        else 'unit'
    end as differs_in
from graded
