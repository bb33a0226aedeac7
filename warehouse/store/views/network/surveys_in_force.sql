-- One row per top region and year: the latest survey not after that year, else the earliest.
-- Key: top_region, year
-- Internal: yes

with surveyed as (
    select
        survey_year,
        region
    from strata
    union
    select
        survey_year,
        region
    from institutions
),

surveys as (
    select distinct
        region_ancestors.top_region,
        surveyed.survey_year
    from surveyed
    inner join region_ancestors on surveyed.region = region_ancestors.region
),

years as (
    select distinct weeks.year from weeks
)

select
    surveys.top_region,
    years.year,
    coalesce(
        max(surveys.survey_year) filter (where surveys.survey_year <= years.year), min(surveys.survey_year)
    ) as survey_year
from surveys
cross join years
group by surveys.top_region, years.year
