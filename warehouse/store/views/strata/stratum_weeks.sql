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
)

select
    sums.disease,
    weeks.period,
    sums.start_date,
    names.survey_year,
    names.region,
    names.institution_type,
    sums.* exclude (disease, start_date, stratum_key, linked_outpatients_cubed),
    coalesce(frame_in_force.institutions, 0) as institutions,
    frame_in_force.outpatients,
    sums.linked_outpatients_cubed,
    sums.stratum_key
from sums
inner join names on sums.stratum_key = names.stratum_key
inner join weeks on sums.start_date = weeks.start_date
inner join disease_types
    on
        sums.disease = disease_types.disease
        and names.institution_type = disease_types.institution_type
        and sums.start_date between disease_types.first_week and disease_types.last_week
left join frame_in_force
    on
        names.region = frame_in_force.region
        and names.institution_type = frame_in_force.institution_type
        and sums.start_date between frame_in_force.first_week and frame_in_force.last_week
