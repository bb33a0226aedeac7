-- One row per sentinel and survey in which its institution is known, and who linked the two. Of several terms, it is
-- the one at the end of the survey's year.
-- Key: sentinel_id, survey_year
select
    sentinel_id,
    survey_year,
    institution_id,
    decided_by
from term_links
where make_date(survey_year, 12, 28) between first_week and last_week
