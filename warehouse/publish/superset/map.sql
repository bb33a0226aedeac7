-- One row per disease, season and smallest region, for the season's last week that is not open, in the unit that most
-- regions have.

with last_weeks as (
    select
        disease,
        season,
        max(period) as period
    from bi_weekly_totals
    where not is_open
    group by disease, season
),

figures as (
    select
        weekly.disease_name,
        weekly.season,
        weekly.region,
        coalesce(weekly.rate_unit, 'cases') as unit,
        coalesce(weekly.rate, weekly.reported_cases) as figure
    from bi_weekly_regions as weekly
    inner join last_weeks on weekly.disease = last_weeks.disease and weekly.period = last_weeks.period
    where not weekly.is_remainder and coalesce(weekly.rate, weekly.reported_cases) is not null
),

units as (
    select
        disease_name,
        season,
        unit,
        row_number() over (partition by disease_name, season order by count(*) desc, unit asc) as place
    from figures
    group by disease_name, season, unit
)

select figures.*
from figures
inner join units
    on figures.disease_name = units.disease_name and figures.season = units.season and figures.unit = units.unit
where units.place = 1
