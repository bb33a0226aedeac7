-- One row per disease and week in signals: its alarms, beside the number that chance alone would raise. The counts
-- add up over diseases.
-- Key: disease, period
select
    disease,
    period,
    start_date,
    count(alarm) as assessed,
    count(*) - count(alarm) as not_assessed,
    count(*) filter (where alarm) as alarms,
    coalesce(sum(chance), 0) as alarms_by_chance
from signals
group by disease, period, start_date
