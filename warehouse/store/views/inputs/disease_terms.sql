-- One row per disease and span of weeks in which one list of types reports it. A row without a from_week corrects all
-- time, and the first row applies to the time before it too.
-- Key: disease, first_week
-- Materialized: table

with issues as (
    select
        loaded.*,
        reference_loads.precedence
    from loaded_diseases as loaded
    inner join reference_loads on loaded.load_id = reference_loads.load_id
    window disease_rows as (partition by loaded.disease)
    qualify
        (reference_loads.precedence >= 0 or max(reference_loads.precedence) over disease_rows < 0)
        and reference_loads.precedence
        = max(reference_loads.precedence) over (partition by loaded.disease, loaded.from_week)
        -- A file that was loaded without a date is issued today, which does not make it a correction of later files.
        and not coalesce(
            reference_loads.precedence
            < max(reference_loads.precedence) filter (where loaded.from_week is null) over disease_rows
            and loaded.load_id < max(loaded.load_id) filter (where loaded.from_week is null) over disease_rows,
            false
        )
)

select
    issues.disease,
    issues.name,
    issues.local_name,
    issues.institution_types,
    issues.load_id,
    issues.from_week,
    case when row_number() over in_time = 1 then date '1800-01-01' else weeks.start_date end as first_week,
    coalesce(lead(weeks.start_date) over in_time - 1, date '2200-01-01') as last_week
from issues
left join weeks on issues.from_week = weeks.period
window in_time as (partition by issues.disease order by issues.from_week nulls first)
