-- One row per disease, week and region with a figure: its change on the week before. A sum is compared on the
-- sentinels, or regions, that reported in both weeks, so that fewer reports do not look like fewer cases.
-- Key: disease, period, region
select
    disease,
    region,
    period,
    change,
    compared
from changes_between(date '1800-01-01', date '2200-01-01')
