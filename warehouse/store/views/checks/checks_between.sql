-- One row per finding of data_checks in the weeks that start from one date to another. For a few weeks it is far
-- quicker than a filter on that view.
-- Key: finding
-- Arguments: from_date, to_date
select
    "check",
    disease,
    region,
    period,
    sentinel_id,
    detail.text as detail,  -- noqa: RF01
    finding,
    effect
from raised_checks(from_date, to_date)
