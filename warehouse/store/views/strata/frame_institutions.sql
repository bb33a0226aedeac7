-- One row per institution and span of weeks in which it is part of the frame in force. Strata that rest on loaded
-- totals have none.
-- Key: institution_id, survey_year, first_week
-- Internal: yes

with relisted as (
    select
        again.institution_id,
        again.earlier_year,
        survey_regions.first_week
    from relisted_institutions as again
    inner join survey_regions on again.survey_year = survey_regions.survey_year and again.region = survey_regions.region
)

select
    institutions.institution_id,
    frames.survey_year,
    frames.region,
    frames.institution_type,
    frames.first_week,
    frames.last_week,
    institutions.outpatients
from frame_in_force as frames
inner join institutions
    on
        frames.survey_year = institutions.survey_year
        and frames.region = institutions.region
        and frames.institution_type = institutions.institution_type
anti join relisted
    on
        institutions.institution_id = relisted.institution_id
        and institutions.survey_year = relisted.earlier_year
        and if(frames.is_carried, frames.first_week, null) >= relisted.first_week
where frames.source = 'institutions'
