-- One row per finding of data_checks in the weeks that start from one date to another. For a few weeks it is far
-- quicker than a filter on that view.
-- Key: "check", disease, region, period, sentinel_id, detail
-- Arguments: from_date, to_date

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
        format(
            'Load {} ({}) has the issue date {}, which is in the future.',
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
        'There are figures for this week, which has not begun.' as detail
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
