-- One row per disease, week with unit reports, and region: how many of the expected sentinels reported.
-- A sentinel is expected while it is active, if its type reports the disease; one known only from its reports,
-- in each year in which it sent any.
-- Key: disease, period, region

with members as (
    select
        disease_types.disease,
        known_sentinels.*
    from disease_types
    inner join known_sentinels on disease_types.institution_type = known_sentinels.institution_type
),

report_weeks as (
    select distinct
        load_weeks.disease,
        weeks.*
    from load_weeks
    inner join active_loads on load_weeks.load_id = active_loads.load_id
    inner join weeks on load_weeks.start_date = weeks.start_date
    where active_loads.layout = 'reports'
),

-- One row per disease, sentinel and year in which it may be expected; the year is NULL for all years.
terms as (
    select
        members.*,
        null::integer as year
    from members
    where members.source = 'sentinels'
    union all
    select distinct
        members.*,
        weeks.year
    from sentinel_weeks
    inner join members on sentinel_weeks.sentinel_id = members.sentinel_id and sentinel_weeks.disease = members.disease
    inner join weeks on sentinel_weeks.start_date = weeks.start_date
    where members.source != 'sentinels'
),

counted as (
    select
        report_weeks.disease,
        report_weeks.period,
        report_weeks.start_date,
        terms.region,
        0 as sentinels,
        count(*) as expected_sentinels
    from report_weeks
    inner join terms on report_weeks.disease = terms.disease
    where
        coalesce(terms.year = report_weeks.year, true)
        and coalesce(terms.active_from <= report_weeks.end_date, true)
        and coalesce(terms.active_to >= report_weeks.start_date, true)
    group by all
    union all
    -- A sentinel that reports while it is not active is expected too.
    select
        sentinel_weeks.disease,
        sentinel_weeks.period,
        sentinel_weeks.start_date,
        members.region,
        count(sentinel_weeks.cases) as sentinels,
        count(*) filter (
            where members.active_from > sentinel_weeks.start_date + 6 or members.active_to < sentinel_weeks.start_date
        ) as expected_sentinels
    from sentinel_weeks
    inner join members on sentinel_weeks.sentinel_id = members.sentinel_id and sentinel_weeks.disease = members.disease
    group by all
)

select
    counted.disease,
    counted.period,
    counted.start_date,
    region_ancestors.ancestor as region,
    sum(counted.sentinels)::bigint as sentinels,
    sum(counted.expected_sentinels)::bigint as expected_sentinels,
    sum(counted.sentinels) / sum(counted.expected_sentinels) as completeness
from counted
inner join region_ancestors on counted.region = region_ancestors.region
group by all
