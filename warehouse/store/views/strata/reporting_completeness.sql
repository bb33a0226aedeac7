-- One row per disease, week with unit reports, and region: how many of the expected sentinels reported.
-- A sentinel is expected during its terms, if its type reports the disease; one known only from its reports,
-- in each year in which it sent any.
-- Key: disease, period, region

-- One row per disease, sentinel and span of weeks with one place and term.
-- The weeks that start from opens to closes have a day of the term.
with places as materialized (
    select
        disease_types.disease,
        sentinel_places.sentinel_id,
        sentinel_places.region,
        greatest(sentinel_places.first_week, disease_types.first_week, terms.first_week) as first_week,
        least(sentinel_places.last_week, disease_types.last_week, terms.last_week) as last_week,
        terms.active_from - 6 as opens,
        terms.active_to as closes,
        terms.sentinel_id is not null as is_in_roster
    from sentinel_places
    inner join disease_types on sentinel_places.institution_type = disease_types.institution_type
    left join sentinel_terms as terms on sentinel_places.sentinel_id = terms.sentinel_id
),

report_weeks as (
    select distinct
        active_weeks.disease,
        active_weeks.start_date,
        weeks.year
    from active_weeks
    inner join weeks on active_weeks.start_date = weeks.start_date
    where active_weeks.layout = 'reports'
),

-- The year is NULL for all years.
expected as (
    select
        disease,
        region,
        null::integer as year,
        greatest(first_week, opens) as first_week,
        least(last_week, closes) as last_week,
        count(*) as sentinels
    from places
    where is_in_roster
    group by all
    union all
    select
        places.disease,
        places.region,
        weeks.year,
        places.first_week,
        places.last_week,
        count(distinct places.sentinel_id) as sentinels
    from sentinel_weeks
    inner join places on sentinel_weeks.sentinel_id = places.sentinel_id and sentinel_weeks.disease = places.disease
    inner join weeks on sentinel_weeks.start_date = weeks.start_date
    where not places.is_in_roster
    group by all
),

counted as (
    select
        report_weeks.disease,
        report_weeks.start_date,
        expected.region,
        0 as sentinels,
        sum(expected.sentinels) as expected_sentinels
    from report_weeks
    inner join expected
        on
            report_weeks.disease = expected.disease
            and report_weeks.start_date between expected.first_week and expected.last_week
    where coalesce(expected.year = report_weeks.year, true)
    group by all
    union all
    -- A sentinel that reports outside its terms is expected too.
    select
        sentinel_weeks.disease,
        sentinel_weeks.start_date,
        places.region,
        count(sentinel_weeks.cases) as sentinels,
        count(*) filter (
            where sentinel_weeks.start_date < places.opens or sentinel_weeks.start_date > places.closes
        ) as expected_sentinels
    from sentinel_weeks
    inner join places
        on
            sentinel_weeks.sentinel_id = places.sentinel_id
            and sentinel_weeks.disease = places.disease
            and sentinel_weeks.start_date between places.first_week and places.last_week
    group by all
)

select
    counted.disease,
    weeks.period,
    counted.start_date,
    terms.ancestor as region,
    sum(counted.sentinels)::bigint as sentinels,
    sum(counted.expected_sentinels)::bigint as expected_sentinels,
    sum(counted.sentinels) / sum(counted.expected_sentinels) as completeness
from counted
inner join weeks on counted.start_date = weeks.start_date
inner join region_ancestor_terms as terms
    on counted.region = terms.region and counted.start_date between terms.first_week and terms.last_week
group by all
