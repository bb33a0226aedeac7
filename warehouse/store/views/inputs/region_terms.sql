-- One row per region and term: a time in which it had one parent.
-- From first_week to last_week it is the nearest term, so these spans leave no gap.
-- Key: region, active_from
-- Materialized: table

with issues as ( -- noqa: ST03
    select
        *,
        region as code,
        coalesce(parent, '') as place,
        coalesce(parent, '') as spot
    from loaded_regions
)

select
    region,
    name,
    local_name,
    parent,
    load_id,
    active_from,
    active_to,
    first_week,
    last_week
from terms_of('issues')
