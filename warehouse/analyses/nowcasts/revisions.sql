-- One row per region, week and day on which its count changed or was issued again: the count from that day on.
-- A week's past is that of the reports that make up its figure in area_weekly, so its last row is that figure.

with sources as (
    select
        start_date,
        region,
        source_region,
        source,
        -- Sentinels' reports and area reports come in at different speeds, so each kind is a series of its own.
        region || ' ' || max(source) over figure as series,
        bool_and(source_region != region) over figure as is_sum
    from area_sources
    where disease = getvariable('disease') and start_date >= getvariable('first')
    window figure as (partition by region, start_date)
),

issues as (
    select
        report_issues.start_date,
        sentinel_places.region as source_region,
        'reports' as source,
        report_issues.cases,
        report_issues.issued,
        report_issues.stood_until
    from report_issues
    inner join sentinel_places
        on
            report_issues.sentinel_id = sentinel_places.sentinel_id
            and report_issues.start_date between sentinel_places.first_week and sentinel_places.last_week
    where report_issues.disease = getvariable('disease') and report_issues.start_date >= getvariable('first')
    union all
    select
        start_date,
        region as source_region,
        'area_reports' as source,
        cases,
        issued,
        stood_until
    from area_report_issues
    where disease = getvariable('disease') and start_date >= getvariable('first')
),

-- An issue adds its cases on its own day, and takes them away on the day when it stops being current.
moves as (
    select
        *,
        unnest([issued, stood_until]) as moved_on,
        unnest([1, -1]) as direction
    from issues
),

changes as (
    select
        sources.region,
        sources.series,
        sources.is_sum,
        sources.start_date,
        moves.moved_on as issued,
        sum(moves.direction * moves.cases) as cases,
        sum(moves.direction) filter (where moves.cases is not null) as reports
    from moves
    inner join sources
        on
            moves.start_date = sources.start_date
            and moves.source_region = sources.source_region
            and moves.source = sources.source
    where moves.moved_on is not null
    group by all
)

select
    region,
    series,
    is_sum,
    start_date + 6 as week_ending,
    issued,
    case when sum(reports) over so_far > 0 then (sum(cases) over so_far)::double end as cases
from changes
window so_far as (partition by region, start_date order by issued)
