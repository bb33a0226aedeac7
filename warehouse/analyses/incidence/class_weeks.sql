-- One row per class and week: the sums over its reporting sentinels, for all sexes and ages.
select
    class,
    week,
    count(*) as n,
    sum(outpatients) as x,
    sum(outpatients * outpatients) as x2,
    sum(outpatients * outpatients * outpatients) as x3,
    sum(cases) as y,
    sum(cases * cases) as y2,
    sum(cases * outpatients) as xy
from query_table(getvariable('reports'))
group by class, week
