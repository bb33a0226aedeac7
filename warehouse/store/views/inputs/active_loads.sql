-- One row per current load, with its rank. Every view of current rows reads this one or known_issues, and so
-- obeys the variable as_of.
-- Key: load_id
-- Internal: yes
-- Materialized: table

with current_loads as (
    select
        load_id,
        layout,
        issued,
        row_number() over (order by issued, load_id)::integer as place,
        coalesce(issue_dates[1], issued) <= coalesce(getvariable('as_of')::date, issued) as was_issued,
        -- The undated frame, roster and populations that a warehouse began with describe the time before it too.
        issued_from = 'load'
        and replaces is null
        and layout not in ('reports', 'area_reports', 'lab_reports', 'cases')
        and loaded_at::date = min(loaded_at::date) over () as is_initial
    from loads
    where retracted_at is null
    qualify replaced_on is null or replaced_on > getvariable('as_of')::date
)

select
    0 as load_id,
    'seeds' as layout,
    null::date as issued,
    0 as precedence
union all
select
    load_id,
    layout,
    issued,
    -- Codes defined later stay known, below every other issue, so that no report loses its region or disease.
    case when was_issued or is_initial then place else -place end as precedence
from current_loads
where was_issued or is_initial or layout in ('regions', 'institution_types', 'diseases')
