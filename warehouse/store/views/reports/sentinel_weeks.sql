-- One row per sentinel, disease and week: the total of its latest report, NULL if that was blank.
-- A sentinel without a row did not report. A report made of days or parts has the load of the latest.
-- Key: sentinel_id, disease, period
-- Materialized: incremental

-- Only loads with days or parts are added up, which spares all others a costly step.
with totals as (
    -- The large arm of the union comes last: DuckDB 1.5 can hang when it streams one that comes first.
    select
        pieces.sentinel_id,
        pieces.disease,
        pieces.start_date,
        case when count(pieces.cases) = count(*) then sum(pieces.cases)::bigint end as cases,
        arg_max(pieces.load_id, pieces.precedence) as load_id,
        min(pieces.reporter_key) as reporter_key,
        bool_or(coalesce(pieces.is_suppressed, false)) as is_suppressed,
        count(pieces.day) > 0 and count(unfinished.start_date) > 0 as in_progress
    from standing_reports as pieces
    left join weeks_in_progress as unfinished
        on
            unfinished.layout = 'reports'
            and pieces.disease = unfinished.disease
            and pieces.start_date = unfinished.start_date
    where pieces.has_pieces
    group by pieces.sentinel_id, pieces.disease, pieces.start_date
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
