-- One row per finding: something in the data that a careful person would query, and that has not been accepted.
-- No finding changes a figure.
-- Key: finding
select * from checks_between(date '1800-01-01', date '2200-01-01')  -- noqa: AM04
