-- One row per stratum and span of weeks: the frame of its estimates, from the latest survey that has it.
-- A later survey that lacks its whole region or type leaves it in force, less the institutions listed again since.
-- One that lacks only the stratum ends it, until one of its sentinels reports.
-- Key: region, institution_type, first_week
-- Materialized: table

with candidates as materialized (
    select
        frame.*,
        survey_regions.top_region,
        survey_regions.first_week as listed_from,
        spans.first_week,
        spans.last_week,
        frame.survey_year
        < max(frame.survey_year) over (partition by survey_regions.top_region, spans.first_week) as is_carried
    from frame
    inner join survey_regions
        on frame.survey_year = survey_regions.survey_year and frame.region = survey_regions.region
    inner join network_spans as spans on survey_regions.first_week <= spans.first_week
),

ancestors_and_descendants as (
    select
        unnest([region, ancestor]) as region,
        unnest([ancestor, region]) as related_region,
        first_week,
        last_week
    from region_ancestor_terms
),

-- For each later survey: the types that it has anywhere, and those that it has in, above or below each region.
types_surveyed as (
    select
        first_week,
        top_region,
        survey_year,
        min(listed_from) as listed_from,
        list(distinct institution_type) as types_listed
    from candidates
    group by all
),

regions_surveyed as (
    select
        candidates.first_week,
        related.related_region as region,
        candidates.survey_year,
        list(distinct candidates.institution_type) as types_listed
    from candidates
    inner join ancestors_and_descendants as related
        on candidates.region = related.region and candidates.first_week between related.first_week and related.last_week
    group by all
),

older as materialized (
    select
        candidates.*,
        used.region is not null as is_in_use,
        min(later.listed_from) filter (
            where list_contains(later.types_listed, candidates.institution_type)
            and (here.region is not null or used.region is null)
        ) as ended
    from candidates
    inner join types_surveyed as later
        on
            candidates.first_week = later.first_week
            and candidates.top_region = later.top_region
            and candidates.survey_year < later.survey_year
    left join regions_surveyed as here
        on
            candidates.first_week = here.first_week
            and candidates.region = here.region
            and later.survey_year = here.survey_year
    left join regions_in_use as used
        on candidates.region = used.region and candidates.first_week between used.first_week and used.last_week
    group by all
    having not bool_or(coalesce(list_contains(here.types_listed, candidates.institution_type), false))
),

relisted as (
    select
        again.*,
        survey_regions.first_week
    from relisted_institutions as again
    inner join survey_regions on again.survey_year = survey_regions.survey_year and again.region = survey_regions.region
),

-- An institution must not count both where it was and where it is.
remaining as materialized (
    select
        older.region,
        older.institution_type,
        older.survey_year,
        older.first_week,
        count(*) as institutions,
        coalesce(sum(institutions.outpatients), 0) as outpatients,
        count(*) - count(institutions.outpatients) as blank_outpatients,
        max(institutions.outpatients) as largest_outpatients
    from older
    inner join institutions
        on
            older.survey_year = institutions.survey_year
            and older.region = institutions.region
            and older.institution_type = institutions.institution_type
    anti join relisted
        on
            institutions.institution_id = relisted.institution_id
            and institutions.survey_year = relisted.earlier_year
            and older.first_week >= relisted.first_week
    where older.source = 'institutions'
    group by all
),

carried as materialized (
    select
        older.* replace (
            coalesce(remaining.institutions, older.institutions) as institutions,
            coalesce(remaining.outpatients, older.outpatients) as outpatients,
            coalesce(remaining.blank_outpatients, older.blank_outpatients) as blank_outpatients,
            remaining.largest_outpatients as largest_outpatients,
            -- Where most have been listed again under another type, the rest have closed.
            coalesce(
                older.ended, case when remaining.institutions < older.institutions / 2 then older.first_week end
            ) as ended
        )
    from older
    left join remaining
        on
            older.region = remaining.region
            and older.institution_type = remaining.institution_type
            and older.survey_year = remaining.survey_year
            and older.first_week = remaining.first_week
    where older.source = 'strata' or remaining.institutions is not null
),

possibly_ended as (
    select
        carried.region,
        carried.institution_type,
        carried.survey_year,
        carried.first_week,
        places.sentinel_id,
        greatest(carried.ended, places.first_week) as since,
        least(carried.last_week, places.last_week) as till
    from carried
    inner join region_ancestor_terms as tree
        on carried.region = tree.ancestor and carried.first_week between tree.first_week and tree.last_week
    inner join sentinel_places as places
        on tree.region = places.region and carried.institution_type = places.institution_type
    where carried.ended is not null and carried.is_in_use
),

revived as (
    select
        possibly_ended.region,
        possibly_ended.institution_type,
        possibly_ended.survey_year,
        possibly_ended.first_week,
        min(sent.start_date) as first_report
    from report_pieces as sent
    inner join possibly_ended
        on
            sent.sentinel_id = possibly_ended.sentinel_id
            and sent.start_date between possibly_ended.since and possibly_ended.till
    where sent.cases is not null and sent.replaced_on is null
    group by all
),

in_force as (
    select * from candidates
    where not is_carried
    union all by name
    select carried.* replace (greatest(carried.first_week, revived.first_report) as first_week)
    from carried
    left join revived
        on
            carried.region = revived.region
            and carried.institution_type = revived.institution_type
            and carried.survey_year = revived.survey_year
            and carried.first_week = revived.first_week
    where carried.ended is null or revived.first_report is not null
)

select
    region,
    institution_type,
    first_week,
    last_week,
    survey_year,
    is_carried,
    source,
    institutions,
    outpatients,
    blank_outpatients,
    largest_outpatients
from in_force
