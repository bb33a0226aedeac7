-- One row per sentinel: the weeks of the block in which it reported, one bit each.
select
    member,
    bit_or(1::bigint << week) as weeks
from query_table(getvariable('reports'))
group by member
