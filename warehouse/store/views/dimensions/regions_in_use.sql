-- One row per region and span of weeks in which it exists. Where no dates were given, the surveys tell: a region ends
-- with the survey that lacks it and lists most of its institutions elsewhere, and a new region that has them begins.
-- Key: region, first_week
-- Materialized: table

with surveyed as materialized (
    select
        region,
        min(survey_year) as first_survey,
        max(survey_year) as last_survey,
        arg_max(institutions, survey_year) as institutions
    from (
        select
            region,
            survey_year,
            count(*) as institutions
        from institutions
        group by all
    ) as counted
    group by region
),

dropped as (
    select * from surveyed
    qualify last_survey < max(last_survey) over ()
),

-- A survey by smaller or larger regions moves nobody.
taken_over as (
    select
        dropped.region,
        relisted.survey_year,
        list(distinct relisted.region) as successors
    from relisted_institutions as relisted
    inner join dropped on relisted.earlier_region = dropped.region and relisted.earlier_year = dropped.last_survey
    anti join region_ancestor_terms as nested
        on
            list_sort([nested.region, nested.ancestor]) = list_sort([relisted.earlier_region, relisted.region])
    group by dropped.region, dropped.institutions, relisted.survey_year
    having count(*) > dropped.institutions / 2
),

changes as (
    select
        unnest(list_prepend(taken_over.region, taken_over.successors)) as region,
        taken_over.survey_year,
        weeks.start_date
    from taken_over
    inner join weeks on taken_over.survey_year = weeks.year and weeks.week = 1
),

implied as (
    select
        changes.region,
        min(changes.start_date) filter (where changes.survey_year = surveyed.first_survey) as active_from,
        min(changes.start_date) filter (where changes.survey_year > surveyed.last_survey) - 1 as active_to
    from changes
    inner join surveyed on changes.region = surveyed.region
    group by changes.region
),

days as (
    select
        terms.region,
        coalesce(terms.active_from, implied.active_from) as active_from,
        coalesce(terms.active_to, implied.active_to) + 1 as ended,
        (select min(weeks.start_date) - 7 from weeks) as week_start
    from region_terms as terms
    left join implied on terms.region = implied.region
)

-- A week in which the boundaries change has the new ones.
select
    region,
    coalesce(active_from - ((active_from - week_start) % 7)::integer, date '1800-01-01') as first_week,
    least(ended - ((ended - week_start) % 7)::integer - 1, date '2200-01-01') as last_week
from days
where first_week <= last_week
