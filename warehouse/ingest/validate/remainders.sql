-- One row per report, sex and age group, with no totals: each total's remainder goes to `unknown`.
-- A report whose total cannot be known, for a blank, keeps a NULL cell.

with margins as (
    select * from query_table(getvariable('margins'))
),

reports as (
    select
        report,
        total is not null as has_total,
        coalesce(total, case when blanks = 0 then parts end) as total
    from margins
    where sex = 'all' and age_group = 'all'
),

known_cells as (
    select
        report,
        sex,
        age_group,
        figure,
        true as is_reported
    from query_table(getvariable('cells'))
    where sex != 'all' and age_group != 'all' and figure is not null
    union all
    select
        report,
        replace(sex, 'all', 'unknown') as sex,
        replace(age_group, 'all', 'unknown') as age_group,
        total - coalesce(parts, 0) as figure,
        parts is null as is_reported
    from margins
    where total is not null and (sex != 'all' or age_group != 'all')
),

rest as (
    select
        reports.report,
        'unknown' as sex,
        'unknown' as age_group,
        reports.total - coalesce(sum(known_cells.figure), 0) as figure,
        count(known_cells.report) = 0 as is_reported
    from reports
    left join known_cells on reports.report = known_cells.report
    group by reports.report, reports.total, reports.has_total
    having reports.has_total or reports.total is distinct from sum(known_cells.figure) or count(known_cells.report) = 0
),

together as (
    select * from known_cells
    union all
    select * from rest
)

select
    together.report,
    together.sex,
    together.age_group,
    case when count(together.figure) = count(*) then sum(together.figure)::bigint end as figure
from together
group by together.report, together.sex, together.age_group
having
    getvariable('keep_zeros')
    or bool_or(together.is_reported)
    or count(together.figure) < count(*)
    or sum(together.figure) != 0
