-- One row per finding of checks_between, with its detail as a coded note.
-- Key: "check", disease, region, period, sentinel_id, detail
-- Arguments: from_date, to_date
-- Internal: yes

with weeks_ahead as (
    select distinct
        disease,
        start_date
    from active_weeks
    where start_date > current_date
    union all
    select distinct
        null as disease,
        start_date
    from lab_reports
    where start_date > current_date
),

issues_ahead as (
    -- A day's grace, for an issue from another time zone.
    select
        weeks.start_date,
        coded_note(
            'check.future_issue',
            'Load {load} ({file}) has the issue date {day}, which is in the future.',
            loads.load_id, loads.file_name, loads.issued
        ) as detail
    from loads
    semi join active_loads on loads.load_id = active_loads.load_id
    left join weeks on loads.issued between weeks.start_date and weeks.end_date
    where loads.issued > current_date + 1
),

found as (
    select * from sentinel_checks(from_date, to_date)
    union all by name
    select * from area_checks(from_date, to_date)
    union all by name
    select
        *,
        'sentinel_step' as "check"
    from sentinel_steps(from_date, to_date)
    union all by name
    select
        *,
        'future' as "check",
        coded_note('check.future_week', 'There are figures for this week, which has not begun.') as detail
    from weeks_ahead
    union all by name
    select
        *,
        'future' as "check"
    from issues_ahead
)

select
    found."check",
    found.disease,
    found.region,
    weeks.period,
    found.sentinel_id,
    found.detail
from found
left join weeks on found.start_date = weeks.start_date
where coalesce(found.start_date, to_date) between from_date and to_date  -- noqa: RF02
