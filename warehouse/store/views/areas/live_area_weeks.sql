-- One row per disease, week and region: area_weeks, worked out from the reports.
-- Key: disease, period, region
-- Internal: yes
select * from area_weeks_in(null, date '1800-01-01', date '2200-01-01')  -- noqa: AM04
