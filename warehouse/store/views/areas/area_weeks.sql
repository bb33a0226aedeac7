-- One row per disease, week and region: area_weekly, and what each sum is made of. The stored rows are read, unless
-- as_of is set or a load has yet to be stored.
-- Key: disease, period, region
-- Internal: yes
select *  -- noqa: AM04
from query_table(if(getvariable('as_of') is null and areas_are_stored(), 'stored_area_weeks', 'live_area_weeks'))
