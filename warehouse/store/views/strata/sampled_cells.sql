-- One row per sentinel, week, and sex and age group as reported, of one disease between two dates.
-- Key: member_key, start_date, cell
-- Arguments: disease_code, from_date, to_date
-- Internal: yes
select
    members.member_key,
    members.stratum_key,
    members.outpatients,
    report_cells.start_date,
    report_cells.cell,
    report_cells.cases
from report_cells
inner join reporters_of(disease_code) as members -- noqa: RF02
    on
        report_cells.reporter_key = members.reporter_key
        and report_cells.start_date between members.first_week and members.last_week
where
    report_cells.disease = disease_code -- noqa: RF02
    and report_cells.start_date between from_date::date and to_date::date -- noqa: RF02
