-- One row per disease, week and top region. For one disease, reported_cases and estimate (by the ratio method) add up
-- over any rows. No other column does: not limits, rates, sentinels, levels or thresholds.
-- Key: disease, period, region
select * exclude (top_region) from bi_weekly  -- noqa: AM04
where region = top_region
