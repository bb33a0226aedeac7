-- One row per survey and region that it lists, with the week from which those rows can be used: the first of the
-- survey's year, or of the region if that is later. A top region's first survey applies to the time before it too.
-- Key: survey_year, region
-- Internal: yes
-- Materialized: table

with listed as (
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

begun as (
    select
        region,
        case when bool_and(active_from is not null) then min(active_from) end as active_from
    from region_terms
    group by region
)

select
    listed.survey_year,
    listed.region,
    tops.top_region,
    case
        when listed.survey_year = min(listed.survey_year) over (partition by tops.top_region) then date '1800-01-01'
        else greatest(weeks.start_date, begun.active_from - ((begun.active_from - weeks.start_date) % 7)::integer)
    end as first_week
from listed
inner join weeks on listed.survey_year = weeks.year and weeks.week = 1
inner join begun on listed.region = begun.region
inner join region_ancestor_terms as tops
    on
        listed.region = tops.ancestor
        and tops.distance = 0
        and weeks.start_date between tops.first_week and tops.last_week
