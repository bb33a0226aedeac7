-- One row per disease: its latest term.
-- Key: disease
select
    disease,
    name,
    local_name,
    institution_types,
    load_id,
    from_week
from disease_terms
where last_week = date '2200-01-01'
