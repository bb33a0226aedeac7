-- One row per sentinel whose region and type are known: from the roster, else from its institution's latest survey.
-- Key: sentinel_id
-- Internal: yes
select
    sentinel_id,
    region,
    institution_type,
    active_from,
    active_to,
    'sentinels' as source
from sentinels
union all
select
    reporter_sentinels.sentinel_id,
    arg_max(institutions.region, institutions.survey_year) as region,
    arg_max(institutions.institution_type, institutions.survey_year) as institution_type,
    null as active_from,
    null as active_to,
    'institutions' as source
from reporter_sentinels
inner join institutions on reporter_sentinels.institution_id = institutions.institution_id
anti join sentinels on reporter_sentinels.sentinel_id = sentinels.sentinel_id
group by reporter_sentinels.sentinel_id
