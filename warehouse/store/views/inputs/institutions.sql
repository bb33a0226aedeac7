-- One row per institution and survey.
-- Key: survey_year, institution_id
-- Materialized: table

with later_loads as (
    -- Only these can replace a row. Ranking all rows instead would slow every estimate.
    select * from reference_loads
    where layout = 'institutions'
    qualify precedence > min(precedence) over ()
),

latest as (
    select
        later.institution_id,
        later.survey_year,
        max(later_loads.precedence) as precedence
    from loaded_institutions as later
    inner join later_loads on later.load_id = later_loads.load_id
    group by all
)

select
    loaded.institution_id,
    loaded.survey_year,
    loaded.region,
    loaded.institution_type,
    loaded.outpatients,
    loaded.name,
    loaded.address,
    loaded.load_id
from loaded_institutions as loaded
inner join reference_loads on loaded.load_id = reference_loads.load_id
left join latest on loaded.institution_id = latest.institution_id and loaded.survey_year = latest.survey_year
where coalesce(reference_loads.precedence >= latest.precedence, true)
