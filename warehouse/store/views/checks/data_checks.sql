-- One row per finding: something in the data that is suspect. No finding changes a figure.
-- Key: "check", disease, region, period, sentinel_id, detail
select * from checks_between(date '1800-01-01', date '2200-01-01')  -- noqa: AM04
