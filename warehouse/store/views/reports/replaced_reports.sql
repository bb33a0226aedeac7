-- One row per sentinel's report, day or partial report that a later issue replaces.
-- Key: sender, disease, start_date, day, precedence
-- Internal: yes
-- Materialized: incremental

with candidates as not materialized (  -- noqa: ST03
    select * from report_pieces
    where replaced_on is null
)

select * from replaced_in('candidates')  -- noqa: AM04
