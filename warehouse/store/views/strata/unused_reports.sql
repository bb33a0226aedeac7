-- One row per sentinel, disease and week whose report an estimate cannot use, and why. A sentinel that is only
-- "not linked" still counts in the expansion method.
-- Key: sentinel_id, disease, period

with reasons as (
    select
        reporter_sentinels.reporter_key,
        disease_terms.disease,
        members.region,
        members.institution_type,
        greatest(members.first_week, disease_terms.first_week) as first_week,
        least(members.last_week, disease_terms.last_week) as last_week,
        case
            when members.region is null then 'unknown sentinel'
            when disease_types.disease is null then 'type does not report'
            when members.survey_year is null then 'no frame'
            when not members.is_linked then 'not linked'
        end as unused_because
    from reporter_sentinels
    cross join disease_terms
    left join sampled_reporters as members on reporter_sentinels.reporter_key = members.reporter_key
    left join disease_types
        on
            disease_terms.disease = disease_types.disease
            and disease_terms.first_week = disease_types.first_week
            and members.institution_type = disease_types.institution_type
)

select
    sentinel_weeks.sentinel_id,
    sentinel_weeks.disease,
    sentinel_weeks.period,
    sentinel_weeks.start_date,
    reasons.region,
    reasons.institution_type,
    sentinel_weeks.cases,
    reasons.unused_because
from sentinel_weeks
inner join reasons
    on
        sentinel_weeks.reporter_key = reasons.reporter_key
        and sentinel_weeks.disease = reasons.disease
        and sentinel_weeks.start_date between reasons.first_week and reasons.last_week
where sentinel_weeks.cases is not null and reasons.unused_because is not null
