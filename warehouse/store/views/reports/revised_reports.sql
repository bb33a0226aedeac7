-- One row per sentinel, disease and week in a load that follows another in that week, with the highest such rank.
-- A report of lower rank has been replaced.
-- Key: sentinel_key, disease, start_date
-- Internal: yes

with later_weeks as (
    -- Only a load that follows another in the same week can replace a report, so only those rows are ranked.
    select
        load_weeks.load_id,
        load_weeks.disease,
        load_weeks.start_date,
        active_loads.precedence
    from load_weeks
    inner join active_loads on load_weeks.load_id = active_loads.load_id
    where active_loads.layout = 'reports'
    qualify active_loads.precedence > min(active_loads.precedence) over (
        partition by load_weeks.disease, load_weeks.start_date
    )
)

select
    reporter_sentinels.sentinel_key,
    later.disease,
    later.start_date,
    max(later_weeks.precedence) as precedence
from loaded_report_totals as later
inner join later_weeks
    on
        later.load_id = later_weeks.load_id
        and later.disease = later_weeks.disease
        and later.start_date = later_weeks.start_date
inner join reporter_sentinels on later.reporter_key = reporter_sentinels.reporter_key
group by reporter_sentinels.sentinel_key, later.disease, later.start_date
