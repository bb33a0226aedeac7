-- One row per institution type.
-- Key: institution_type
select
    loaded.institution_type,
    loaded.name,
    loaded.local_name,
    loaded.expansion_group,
    loaded.load_id
from loaded_institution_types as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.institution_type
)
