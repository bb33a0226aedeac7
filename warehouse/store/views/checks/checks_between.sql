-- One row per finding of data_checks in the weeks that start from one date to another. For a few weeks it is far
-- quicker than a filter on that view.
-- Key: "check", disease, region, period, sentinel_id, detail
-- Arguments: from_date, to_date
select * replace (detail.text as detail) from coded_checks(from_date, to_date)  -- noqa: AM04
