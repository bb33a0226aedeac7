-- One row per disease, week, region, sex and age group: the cases of area_weekly, broken down.
-- Key: disease, period, region, sex, age_group

with places as (
    select
        reporter_sentinels.reporter_key,
        sentinel_places.region,
        sentinel_places.first_week,
        sentinel_places.last_week
    from reporter_sentinels
    inner join sentinel_places on reporter_sentinels.sentinel_id = sentinel_places.sentinel_id
),

units as (
    select
        report_cells.disease,
        report_cells.start_date,
        places.region,
        report_cells.cell,
        sum(report_cells.cases) as cases
    from report_cells
    inner join places
        on
            report_cells.reporter_key = places.reporter_key
            and report_cells.start_date between places.first_week and places.last_week
    group by all
),

own as (
    select
        units.disease,
        units.start_date,
        units.region,
        cells.sex,
        cells.age_group,
        units.cases,
        'reports' as source
    from units
    inner join cells on units.cell = cells.cell
    union all
    select
        disease,
        start_date,
        region,
        sex,
        age_group,
        cases,
        'area_reports' as source
    from area_reports
)

select
    own.disease,
    weeks.period,
    own.start_date,
    area_sources.region,
    own.sex,
    own.age_group,
    sum(own.cases)::bigint as cases
from own
inner join area_sources
    on
        own.disease = area_sources.disease
        and own.start_date = area_sources.start_date
        and own.region = area_sources.source_region
        and own.source = area_sources.source
inner join weeks on own.start_date = weeks.start_date
group by all
