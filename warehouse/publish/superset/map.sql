-- One row per disease, season and smallest region, for the last week of the season that has figures.

with last_weeks as (
    select
        disease,
        season,
        max(period) as period
    from bi_weekly_totals
    group by disease, season
)

select
    weekly.disease_name,
    weekly.season,
    weekly.region,
    coalesce(weekly.rate, weekly.reported_cases) as figure
from bi_weekly_regions as weekly
inner join last_weeks on weekly.disease = last_weeks.disease and weekly.period = last_weeks.period
where not weekly.is_remainder
