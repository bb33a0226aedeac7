-- One row per issue, disease and week in which it follows another issue. Only its rows can replace a report.
-- Key: precedence, disease, start_date
-- Internal: yes
-- Materialized: table
select
    load_id,
    layout,
    disease,
    start_date,
    precedence
from active_weeks
qualify precedence > min(precedence) over (partition by layout, disease, start_date)
