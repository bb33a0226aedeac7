-- One row per institution type.
-- Key: institution_type
select
    loaded.institution_type,
    loaded.name,
    loaded.local_name,
    loaded.expansion_group,
    loaded.load_id
from loaded_institution_types as loaded
inner join reference_loads on loaded.load_id = reference_loads.load_id
qualify reference_loads.precedence = max(reference_loads.precedence) over (
    partition by loaded.institution_type
)
