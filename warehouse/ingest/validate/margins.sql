-- One row per report and total that it could have: for each sex, for each age group, and overall.
-- `total` is the figure given, and `parts` the sum of what lies under it.

with cells as (
    select * from query_table(getvariable('cells'))
),

by_sex as (
    select
        cells.report,
        cells.sex,
        'all' as age_group,
        max(position) filter (where cells.age_group = 'all') as position,
        max(cells.figure) filter (where cells.age_group = 'all') as total,
        sum(cells.figure) filter (where cells.age_group != 'all') as parts,
        count(*) filter (where cells.age_group != 'all') as part_count,
        count(*) filter (where cells.age_group != 'all' and cells.figure is null) as blanks
    from cells
    where cells.sex != 'all'
    group by cells.report, cells.sex
),

by_age as (
    select
        cells.report,
        'all' as sex,
        cells.age_group,
        max(position) filter (where cells.sex = 'all') as position,
        max(cells.figure) filter (where cells.sex = 'all') as total,
        sum(cells.figure) filter (where cells.sex != 'all') as parts,
        count(*) filter (where cells.sex != 'all') as part_count,
        count(*) filter (where cells.sex != 'all' and cells.figure is null) as blanks
    from cells
    where cells.age_group != 'all'
    group by cells.report, cells.age_group
),

sides as (
    select * from by_sex
    union all
    select * from by_age
),

side_sums as (
    select
        report,
        sum(coalesce(total, parts)) as parts,
        sum(greatest(part_count, 1)) as part_count,
        count(*) filter (where total is null and (blanks > 0 or part_count = 0)) as blanks,
        count(total) = count(*) and count(*) > 1 as is_given
    from sides
    group by report, sex = 'all'
),

overall as (
    select
        report,
        max(parts) as parts,
        max(part_count) as part_count,
        case when bool_or(is_given) then 0 else sum(blanks) end as blanks
    from side_sums
    group by report
),

grand as (
    select
        report,
        max(position) filter (where sex = 'all' and age_group = 'all') as position,
        max(figure) filter (where sex = 'all' and age_group = 'all') as total
    from cells
    group by report
)

select * from sides
union all
select
    grand.report,
    'all' as sex,
    'all' as age_group,
    grand.position,
    grand.total,
    overall.parts,
    coalesce(overall.part_count, 0) as part_count,
    coalesce(overall.blanks, 1) as blanks
from grand
left join overall on grand.report = overall.report
