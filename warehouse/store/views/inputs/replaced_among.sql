-- One row per row of `candidates` that a later issue replaces. This is the rule for which report is current.
-- A row is what one issue says of one sender's disease and week: all of it, one day, or some sexes and ages.
-- `candidates` and `replacers` name relations with the columns sender, disease, start_date, day, beside, load_id and
-- precedence. The replacers may be all the candidates, or only those that follow another issue.
-- Key: sender, disease, start_date, day, precedence
-- Arguments: candidates, replacers
-- Internal: yes

with latest as (
    select
        sender,
        disease,
        start_date,
        day,
        beside,
        max(precedence) as precedence
    from query_table(replacers)
    group by all
),

-- A day does not replace other days, nor a partial report the loads in its column `beside`. Both are written as the
-- ranges that a row does replace, since DuckDB is quick only at a semi join on plain comparisons.
replaced_ranges as (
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
from query_table(candidates) as earlier  -- noqa: RF02
semi join replaced_ranges
    on
        earlier.sender = replaced_ranges.sender
        and earlier.disease = replaced_ranges.disease
        and earlier.start_date = replaced_ranges.start_date
        and earlier.precedence < replaced_ranges.precedence
        and coalesce(earlier.day, earlier.start_date) <= replaced_ranges.last_day
        and coalesce(earlier.day, earlier.start_date + 6) >= replaced_ranges.first_day
        and earlier.load_id > replaced_ranges.after_load
        and earlier.load_id < replaced_ranges.before_load
