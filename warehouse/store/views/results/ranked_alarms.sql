-- One row per alarm in signals, ranked among the alarms of its week.
-- Key: disease, region, period
select
    period,
    start_date,
    row_number() over (partition by start_date order by exceedance desc, disease asc, region asc) as alarm_rank,
    disease,
    region,
    method,
    cases,
    expected,
    upper,
    exceedance,
    note
from signals
where alarm
