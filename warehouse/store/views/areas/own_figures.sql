-- One row per disease, week, region and kind of report that is placed in that region itself: the sum of its sentinels'
-- reports, or its area report.
-- Key: disease, start_date, region, source
-- Internal: yes

with published as (
    select
        disease,
        start_date,
        region,
        case when count(cases) = count(*) then sum(cases)::bigint end as cases,
        case when count(cases) = count(*) then max(sentinels) end as sentinels,
        max(cases_per_sentinel) as cases_per_sentinel,
        bool_or(is_suppressed) as is_suppressed,
        bool_or(in_progress) as in_progress,
        max(load_id) as load_id,
        max(issued) as issued
    from area_reports
    group by disease, start_date, region
),

measures as (
    select * from rate_issues
    where has_count and sex = 'all' and age_group = 'all'
)

select  -- noqa: AM07
    sentinel_weeks.disease,
    sentinel_weeks.start_date,
    sentinel_places.region,
    'reports' as source,
    sum(sentinel_weeks.cases)::bigint as cases,
    count(*) as sentinels,
    bool_or(sentinel_weeks.is_suppressed) as is_suppressed,
    bool_or(sentinel_weeks.in_progress) as in_progress
from sentinel_weeks
inner join sentinel_places
    on
        sentinel_weeks.sentinel_id = sentinel_places.sentinel_id
        and sentinel_weeks.start_date between sentinel_places.first_week and sentinel_places.last_week
where sentinel_weeks.cases is not null
group by sentinel_weeks.disease, sentinel_weeks.start_date, sentinel_places.region
union all by name
select
    published.disease,
    published.start_date,
    published.region,
    'area_reports' as source,
    published.cases,
    published.sentinels,
    published.cases_per_sentinel,
    published.is_suppressed,
    published.in_progress,
    measures.visits,
    measures.catchment,
    measures.rate,
    measures.rate_unit
from published
left join measures
    on
        published.load_id = measures.load_id
        and published.issued = measures.issued
        and published.disease = measures.disease
        and published.start_date = measures.start_date
        and published.region = measures.region
