-- One row per sentinel, disease, week, sex and age group, from the latest report, unless its total is blank.
-- The cells add up to the report's total, and an absent cell is 0. Where a report gives totals by sex and by age
-- but not by both, the cell of unknown sex and age is negative.
-- Key: sentinel_id, disease, period, sex, age_group
select
    reporter_sentinels.sentinel_id,
    report_cells.disease,
    weeks.period,
    report_cells.start_date,
    cells.sex,
    cells.age_group,
    report_cells.cases,
    report_cells.load_id
from report_cells
inner join reporter_sentinels on report_cells.reporter_key = reporter_sentinels.reporter_key
inner join weeks on report_cells.start_date = weeks.start_date
inner join cells on report_cells.cell = cells.cell
