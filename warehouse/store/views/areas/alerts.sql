-- One row per disease with alert levels, week and region. A warning starts at or above the start level and lasts
-- until a week below the end level, or until more than four weeks pass without a figure. Levels apply only to a rate
-- of their own unit.
-- Key: disease, period, region
select * from live_alerts
