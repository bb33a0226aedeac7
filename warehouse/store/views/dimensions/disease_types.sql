-- One row per disease, institution type and span of weeks in which that type reports it.
-- Key: disease, institution_type, first_week
-- Internal: yes
-- Materialized: table
select
    disease_terms.disease,
    institution_types.institution_type,
    disease_terms.first_week,
    disease_terms.last_week
from disease_terms
cross join institution_types
where coalesce(
    list_contains(string_split(disease_terms.institution_types, ';'), institution_types.institution_type), true
)
