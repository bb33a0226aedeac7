-- One row per piece of a report that a later issue replaces. This is the rule for which report stands.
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
)

select distinct
    earlier.sender,
    earlier.disease,
    earlier.start_date,
    earlier.day,
    earlier.precedence
from query_table(pieces) as earlier
inner join latest
    on
        earlier.sender = latest.sender
        and earlier.disease = latest.disease
        and earlier.start_date = latest.start_date
where
    latest.precedence > earlier.precedence
    -- A day leaves the other days standing, and a part the report's other parts.
    and coalesce(latest.day = earlier.day, true)
    and not coalesce(list_contains(latest.beside, earlier.load_id), false)
