-- One row per disease with alert levels, week and region: alerts, worked out from area_weekly.
-- Key: disease, period, region
-- Internal: yes
select * from alerts_in(null, date '1800-01-01')  -- noqa: AM04
