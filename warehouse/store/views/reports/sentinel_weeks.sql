-- One row per sentinel, disease and week: the total of its latest report, NULL if that was blank.
-- A sentinel without a row did not report. A report made of days or partial reports has the load of the latest.
-- Key: sentinel_id, disease, period
-- Materialized: incremental

-- Only loads with days or partial reports are added up, which spares all others a costly step.
with totals as (
    -- The large arm of the union comes last: DuckDB 1.5 can hang when it streams one that comes first.
    select
        partial_reports.sentinel_id,
        partial_reports.disease,
        partial_reports.start_date,
        case when count(partial_reports.cases) = count(*) then sum(partial_reports.cases)::bigint end as cases,
        arg_max(partial_reports.load_id, partial_reports.precedence) as load_id,
        min(partial_reports.reporter_key) as reporter_key,
        bool_or(coalesce(partial_reports.is_suppressed, false)) as is_suppressed,
        count(partial_reports.day) > 0 and count(unfinished.start_date) > 0 as in_progress
    from standing_reports as partial_reports
    left join weeks_in_progress as unfinished
        on
            unfinished.layout = 'reports'
            and partial_reports.disease = unfinished.disease
            and partial_reports.start_date = unfinished.start_date
    where partial_reports.has_pieces
    group by partial_reports.sentinel_id, partial_reports.disease, partial_reports.start_date
    union all
    select
        sentinel_id,
        disease,
        start_date,
        cases,
        load_id,
        reporter_key,
        coalesce(is_suppressed, false) as is_suppressed,
        false as in_progress
    from standing_reports
    where not has_pieces
)

select
    totals.sentinel_id,
    totals.disease,
    weeks.period,
    totals.start_date,
    totals.cases,
    totals.load_id,
    totals.reporter_key,
    totals.is_suppressed,
    totals.in_progress
from totals
inner join weeks on totals.start_date = weeks.start_date
