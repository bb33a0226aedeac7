-- One row per top region, survey and institution type: how the sentinels differ from all institutions in number
-- and size (Table 1 of Kawado et al. 2018). A sentinel counts if it was active while the survey was in force.
-- Key: survey_year, region, institution_type

with tops as (
    select
        region,
        top_region
    from region_ancestors
    where distance = 0
),

everyone as (
    select
        tops.top_region,
        frame.survey_year,
        frame.institution_type,
        sum(frame.institutions)::bigint as institutions,
        sum(frame.outpatients) as outpatients,
        sum(frame.institutions - frame.blank_outpatients) filter (where frame.outpatients is not null) as counted
    from frame
    inner join tops on frame.region = tops.region
    group by all
),

spans as (
    select
        top_region,
        survey_year,
        min(year) as first_year,
        max(year) as last_year
    from surveys_in_force
    group by all
),

sampled as (
    select
        tops.top_region,
        sentinel_frame.survey_year,
        sentinel_frame.institution_type,
        count(*) as sentinels,
        count(nullif(sentinel_frame.outpatients, 0)) as linked_sentinels,
        -- The mean of one sentinel would disclose that institution's count, and this view is published.
        case when count(sentinel_frame.outpatients) > 1 then avg(sentinel_frame.outpatients) end as mean_outpatients
    from sentinel_frame
    inner join tops on sentinel_frame.region = tops.region
    inner join known_sentinels on sentinel_frame.sentinel_id = known_sentinels.sentinel_id
    left join spans on tops.top_region = spans.top_region and sentinel_frame.survey_year = spans.survey_year
    where
        coalesce(year(known_sentinels.active_from) <= spans.last_year, true)
        and coalesce(year(known_sentinels.active_to) >= spans.first_year, true)
    group by all
)

select
    everyone.top_region as region,
    everyone.survey_year,
    everyone.institution_type,
    everyone.institutions,
    case when everyone.counted > 1 then everyone.outpatients / everyone.counted end as institution_mean_outpatients,
    coalesce(sampled.sentinels, 0) as sentinels,
    coalesce(sampled.linked_sentinels, 0) as linked_sentinels,
    sampled.mean_outpatients as sentinel_mean_outpatients,
    coalesce(sampled.sentinels, 0) / everyone.institutions as sentinel_share,
    sampled.mean_outpatients * everyone.counted / nullif(everyone.outpatients, 0) as size_ratio
from everyone
left join sampled
    on
        everyone.top_region = sampled.top_region
        and everyone.survey_year = sampled.survey_year
        and everyone.institution_type = sampled.institution_type
