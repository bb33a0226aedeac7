-- One row per sentinel, week and cell (a sex and an age group as reported), among the reports of a block.
select
    reports.member,
    reports.class,
    reports.week,
    loaded.cell,
    loaded.cases
from loaded_reports as loaded
inner join query_table(getvariable('reports')) as reports
    on
        loaded.reporter_key = reports.reporter_key
        and loaded.start_date = reports.start_date
        and loaded.load_id = reports.load_id
where
    loaded.disease = getvariable('disease')
    and loaded.start_date between getvariable('first') and getvariable('last')
