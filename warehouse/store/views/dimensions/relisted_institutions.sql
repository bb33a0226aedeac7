-- One row per institution, survey, and later survey that lists it again. An identifier that has both another name and
-- another address is another institution: surveys reuse identifiers.
-- Key: institution_id, earlier_year, survey_year
-- Internal: yes
select
    earlier.institution_id,
    earlier.survey_year as earlier_year,
    earlier.region as earlier_region,
    later.survey_year,
    later.region
from institutions as earlier
inner join institutions as later
    on earlier.institution_id = later.institution_id and earlier.survey_year < later.survey_year
where
    coalesce(earlier.name = later.name or earlier.address = later.address, true)
    -- With one survey, nothing is joined.
    and earlier.survey_year < (select max(loaded_institutions.survey_year) from loaded_institutions)
