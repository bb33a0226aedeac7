-- One row per stratum, disease and week with a report: its frame, and the sums that weekly estimates are made of.
-- The expansion method uses every sentinel; the ratio method, the linked ones.
-- Key: disease, period, region, institution_type

with sums as (
    select
        sentinel_weeks.disease,
        sentinel_weeks.start_date,
        members.stratum_key,
        count(*) as sentinels,
        sum(sentinel_weeks.cases::double)::bigint as cases,
        sum(sentinel_weeks.cases::double * sentinel_weeks.cases) as cases_squared,
        count(members.outpatients) as linked_sentinels,
        sum(sentinel_weeks.cases * sign(members.outpatients)::double)::bigint as linked_cases,
        sum(sentinel_weeks.cases * sign(members.outpatients)::double * sentinel_weeks.cases) as linked_cases_squared,
        sum(members.outpatients) as linked_outpatients,
        sum(members.outpatients * members.outpatients) as linked_outpatients_squared,
        sum(sentinel_weeks.cases * members.outpatients) as cases_by_outpatients,
        sum(members.outpatients * members.outpatients * members.outpatients) as linked_outpatients_cubed
    from sentinel_weeks
    inner join sampled_reporters as members
        on
            sentinel_weeks.reporter_key = members.reporter_key
            and sentinel_weeks.start_date between members.first_week and members.last_week
    where sentinel_weeks.cases is not null
    group by all
),

names as (
    select distinct
        stratum_key,
        survey_year,
        region,
        institution_type
    from sampled_reporters
),

-- One row per stratum, disease that its type reports, and span of weeks with one frame.
frames as materialized (
    select
        names.*,
        disease_types.disease,
        greatest(disease_types.first_week, frame_in_force.first_week) as first_week,
        least(disease_types.last_week, frame_in_force.last_week) as last_week,
        coalesce(frame_in_force.institutions, 0) as institutions,
        frame_in_force.outpatients
    from names
    inner join disease_types on names.institution_type = disease_types.institution_type
    left join frame_in_force
        on
            names.region = frame_in_force.region
            and names.institution_type = frame_in_force.institution_type
            and names.survey_year = frame_in_force.survey_year
)

select
    sums.disease,
    weeks.period,
    sums.start_date,
    frames.survey_year,
    frames.region,
    frames.institution_type,
    sums.sentinels,
    sums.cases,
    sums.cases_squared,
    sums.linked_sentinels,
    sums.linked_cases,
    sums.linked_cases_squared,
    sums.linked_outpatients,
    sums.linked_outpatients_squared,
    sums.cases_by_outpatients,
    frames.institutions,
    frames.outpatients,
    sums.linked_outpatients_cubed,
    sums.stratum_key
from sums
inner join frames
    on
        sums.stratum_key = frames.stratum_key
        and sums.disease = frames.disease
        and sums.start_date between frames.first_week and frames.last_week
inner join weeks on sums.start_date = weeks.start_date
