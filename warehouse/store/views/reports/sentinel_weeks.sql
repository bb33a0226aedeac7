-- One row per sentinel, disease and week: the total of its latest report, NULL if that was blank.
-- A sentinel without a row did not report.
-- Key: sentinel_id, disease, period

-- report_cells applies the same rule to the cells.
select
    reporter_sentinels.sentinel_id,
    totals.disease,
    weeks.period,
    totals.start_date,
    totals.cases,
    totals.load_id,
    totals.reporter_key
from loaded_report_totals as totals
inner join active_loads on totals.load_id = active_loads.load_id
inner join reporter_sentinels on totals.reporter_key = reporter_sentinels.reporter_key
inner join weeks on totals.start_date = weeks.start_date
left join revised_reports as latest
    on
        reporter_sentinels.sentinel_key = latest.sentinel_key
        and totals.disease = latest.disease
        and totals.start_date = latest.start_date
where active_loads.precedence >= coalesce(latest.precedence, 0)
