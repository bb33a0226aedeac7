-- One row per disease with alert levels, week and region. A warning starts at or above the start level and lasts
-- until a week below the end level, or until more than four weeks pass without a figure. Levels apply only to a rate
-- of their own unit. An open week has no alert.
-- Key: disease, period, region
select alert_weeks.* replace (if(open_weeks.region is null, alert_weeks.alert, null) as alert)  -- noqa: AM04
from alert_weeks
left join open_weeks
    on
        alert_weeks.disease = open_weeks.disease
        and alert_weeks.start_date = open_weeks.start_date
        and alert_weeks.region = open_weeks.region
        and open_weeks.affects_counts
