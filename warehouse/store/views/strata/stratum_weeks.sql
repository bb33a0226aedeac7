-- One row per stratum, disease and week with a report: its frame, and the sums that weekly estimates are made of.
-- The expansion method uses every sentinel; the ratio method, the linked ones.
-- Key: disease, period, region, institution_type

with members as (
    select
        sentinel_frame.sentinel_id,
        sentinel_frame.survey_year,
        sentinel_frame.region,
        sentinel_frame.institution_type,
        region_ancestors.top_region,
        nullif(sentinel_frame.outpatients, 0) as outpatients
    from sentinel_frame
    inner join region_ancestors on sentinel_frame.region = region_ancestors.region
    where region_ancestors.distance = 0
),

sums as (
    select
        sentinel_weeks.disease,
        weeks.period,
        sentinel_weeks.start_date,
        members.survey_year,
        members.region,
        members.institution_type,
        count(*) as sentinels,
        sum(sentinel_weeks.cases)::bigint as cases,
        sum(sentinel_weeks.cases::double * sentinel_weeks.cases) as cases_squared,
        count(members.outpatients) as linked_sentinels,
        sum(sentinel_weeks.cases) filter (where members.outpatients > 0)::bigint as linked_cases,
        sum(sentinel_weeks.cases::double * sentinel_weeks.cases)
        filter (where members.outpatients > 0) as linked_cases_squared,
        sum(members.outpatients) as linked_outpatients,
        sum(members.outpatients * members.outpatients) as linked_outpatients_squared,
        sum(sentinel_weeks.cases * members.outpatients) as cases_by_outpatients
    from sentinel_weeks
    inner join weeks on sentinel_weeks.start_date = weeks.start_date
    inner join surveys_in_force on weeks.year = surveys_in_force.year
    inner join members
        on
            sentinel_weeks.sentinel_id = members.sentinel_id
            and surveys_in_force.top_region = members.top_region
            and surveys_in_force.survey_year = members.survey_year
    where sentinel_weeks.cases is not null
    group by all
)

select
    sums.*,
    coalesce(frame.institutions, 0) as institutions,
    frame.outpatients
from sums
inner join disease_types
    on sums.disease = disease_types.disease and sums.institution_type = disease_types.institution_type
left join frame
    on
        sums.survey_year = frame.survey_year
        and sums.region = frame.region
        and sums.institution_type = frame.institution_type
