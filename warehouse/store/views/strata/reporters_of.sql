-- One row per identifier in report files and span of weeks in which its type reports a disease.
-- Key: reporter_key, first_week
-- Arguments: disease_code
-- Internal: yes
select
    members.reporter_key,
    members.member_key,
    members.stratum_key,
    members.region,
    members.outpatients,
    greatest(members.first_week, disease_types.first_week) as first_week,
    least(members.last_week, disease_types.last_week) as last_week
from sampled_reporters as members
inner join disease_types on members.institution_type = disease_types.institution_type
where disease_types.disease = disease_code -- noqa: RF02
