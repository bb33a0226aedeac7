-- One row per piece of a sentinel's report that a later issue replaces.
-- Key: sender, disease, start_date, day, precedence
-- Internal: yes
-- Materialized: incremental

with counted as not materialized (  -- noqa: ST03
    select * from report_pieces
    where replaced_on is null
)

select * from replaced_in('counted')  -- noqa: AM04
