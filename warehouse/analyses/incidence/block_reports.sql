-- One row per usable report in a run of weeks under one survey, with its sentinel's place in that survey.
-- A class is a stratum's linked sentinels, or its others. Cell 0 is the total.
select
    sentinel_weeks.load_id,
    sentinel_weeks.reporter_key,
    sentinel_weeks.start_date,
    ((sentinel_weeks.start_date - getvariable('first')) // 7)::smallint as week,
    members.member,
    members.class,
    members.outpatients,
    0 as cell,
    sentinel_weeks.cases::double as cases
from sentinel_weeks
inner join estimator_reporters as members on sentinel_weeks.reporter_key = members.reporter_key
where
    sentinel_weeks.disease = getvariable('disease')
    and sentinel_weeks.start_date between getvariable('first') and getvariable('last')
    and sentinel_weeks.cases is not null
    and members.survey_year = getvariable('survey_year')
