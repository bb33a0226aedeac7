-- One row per sentinel and survey: its stratum and its outpatients. A linked sentinel is in its institution's
-- stratum. Where the frame is coarser than the roster, the stratum is that of the nearest region above.
-- Key: sentinel_id, survey_year

with links as (
    select
        sentinel_id,
        survey_year,
        institution_id
    from sentinel_links
    union all by name
    select
        sentinel_id,
        institution_id
    from reporter_sentinels
    where institution_id is not null
),

surveyed as (
    select
        links.sentinel_id,
        institutions.survey_year,
        institutions.institution_id,
        institutions.region,
        institutions.institution_type,
        institutions.outpatients
    from links
    inner join institutions on links.institution_id = institutions.institution_id
    where coalesce(links.survey_year = institutions.survey_year, true)
    qualify row_number() over (
        partition by links.sentinel_id, institutions.survey_year
        order by links.survey_year nulls last, institutions.institution_id
    ) = 1
),

framed as (
    select
        frame.survey_year,
        region_ancestors.region,
        frame.institution_type,
        any_value(region_ancestors.top_region) as top_region,
        arg_min(frame.region, region_ancestors.distance) as stratum_region
    from frame
    inner join region_ancestors on frame.region = region_ancestors.ancestor
    group by frame.survey_year, region_ancestors.region, frame.institution_type
),

surveys as (
    select distinct
        framed.survey_year,
        region_ancestors.region
    from framed
    inner join region_ancestors on framed.top_region = region_ancestors.ancestor
),

placed as (
    select
        known_sentinels.sentinel_id,
        surveys.survey_year,
        surveyed.institution_id,
        surveyed.outpatients,
        coalesce(surveyed.region, known_sentinels.region) as region,
        coalesce(surveyed.institution_type, known_sentinels.institution_type) as institution_type
    from known_sentinels
    inner join surveys on known_sentinels.region = surveys.region
    left join surveyed
        on known_sentinels.sentinel_id = surveyed.sentinel_id and surveys.survey_year = surveyed.survey_year
)

select
    placed.sentinel_id,
    placed.survey_year,
    coalesce(framed.stratum_region, placed.region) as region,
    placed.institution_type,
    placed.institution_id,
    placed.outpatients
from placed
left join framed
    on
        placed.survey_year = framed.survey_year
        and placed.region = framed.region
        and placed.institution_type = framed.institution_type
