-- One row per disease with alert levels, week and region. A warning starts at or above the start level and lasts
-- until a week below the end level, or until more than four weeks pass without a figure. Levels apply only to a rate
-- of their own unit.
-- Key: disease, period, region
select *  -- noqa: AM04
from query_table(if(getvariable('as_of') is null and areas_are_stored(), 'stored_alerts', 'live_alerts'))
