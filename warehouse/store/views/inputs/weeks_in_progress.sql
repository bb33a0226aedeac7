-- One row per layout and disease whose latest rows are days that stop short of their week's last day, with that week.
-- Key: layout, disease
-- Internal: yes
-- Materialized: table
select
    layout,
    disease,
    max(start_date) as start_date
from active_weeks
group by layout, disease
having max(last_day) between max(start_date) and max(start_date) + 5
