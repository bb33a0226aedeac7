-- One row per reporter, disease, week and cell: the rows of `reports`, by number, which is quicker to group by.
-- Key: reporter_key, disease, start_date, cell
-- Internal: yes

-- Which report stands is decided as in sentinel_weeks. Joining that view would hash every report.
select
    loaded.reporter_key,
    loaded.disease,
    loaded.start_date,
    loaded.cell,
    loaded.cases,
    loaded.load_id
from loaded_reports as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
inner join reporter_sentinels on loaded.reporter_key = reporter_sentinels.reporter_key
left join revised_reports as latest
    on
        reporter_sentinels.sentinel_key = latest.sentinel_key
        and loaded.disease = latest.disease
        and loaded.start_date = latest.start_date
where loaded.has_total and active_loads.precedence >= coalesce(latest.precedence, 0)
