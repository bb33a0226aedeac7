-- One row per disease.
-- Key: disease
select
    loaded.disease,
    loaded.name,
    loaded.local_name,
    loaded.institution_types,
    loaded.load_id
from loaded_diseases as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.disease
)
