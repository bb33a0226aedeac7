-- One row per region, past ones too: its latest term.
-- Key: region
select
    region,
    name,
    local_name,
    parent,
    load_id,
    active_from,
    active_to
from region_terms
where last_week = date '2200-01-01'
