-- One row per disease and institution type that reports it.
-- Key: disease, institution_type
-- Internal: yes
select
    diseases.disease,
    institution_types.institution_type
from diseases
cross join institution_types
where coalesce(list_contains(string_split(diseases.institution_types, ';'), institution_types.institution_type), true)
