-- One row per row of `pieces` that a later issue replaces. This is the rule for which report stands.
-- A piece is what one issue says of one sender's disease and week: all of it, one day, or some sexes and ages.
-- `pieces` and `rivals` name relations with the columns sender, disease, start_date, day, beside, load_id and
-- precedence. The rivals may be all the pieces, or only those that follow another issue.
-- Key: sender, disease, start_date, day, precedence
-- Arguments: pieces, rivals
-- Internal: yes

with latest as (
    select
        sender,
        disease,
        start_date,
        day,
        beside,
        max(precedence) as precedence
    from query_table(rivals)
    group by all
),

-- A day leaves the other days standing, and a part the loads beside it. Both are written as the ranges that a piece
-- does replace, since DuckDB is quick only at a semi join on plain comparisons.
reach as (
    select
        sender,
        disease,
        start_date,
        precedence,
        coalesce(day, start_date) as first_day,
        coalesce(day, start_date + 6) as last_day,
        unnest(list_prepend(0, beside)) as after_load,
        unnest(list_append(beside, 2147483647)) as before_load
    from latest
)

select
    earlier.sender,
    earlier.disease,
    earlier.start_date,
    earlier.day,
    earlier.precedence
from query_table(pieces) as earlier  -- noqa: RF02
semi join reach
    on
        earlier.sender = reach.sender
        and earlier.disease = reach.disease
        and earlier.start_date = reach.start_date
        and earlier.precedence < reach.precedence
        and coalesce(earlier.day, earlier.start_date) <= reach.last_day
        and coalesce(earlier.day, earlier.start_date + 6) >= reach.first_day
        and earlier.load_id > reach.after_load
        and earlier.load_id < reach.before_load
