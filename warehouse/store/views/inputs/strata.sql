-- One row per survey, region and institution type: frame totals as they were loaded.
-- Key: survey_year, region, institution_type
-- Materialized: table
select
    loaded.survey_year,
    loaded.region,
    loaded.institution_type,
    loaded.institutions,
    loaded.outpatients,
    loaded.load_id
from loaded_strata as loaded
inner join reference_loads on loaded.load_id = reference_loads.load_id
qualify reference_loads.precedence = max(reference_loads.precedence) over (
    partition by loaded.survey_year, loaded.region, loaded.institution_type
)
