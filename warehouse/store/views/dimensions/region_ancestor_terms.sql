-- One row per region, ancestor and span of weeks in which the one lies in the other, the region itself included.
-- Join it to add regions up by the boundaries of each week.
-- Key: region, ancestor, first_week
select
    region,
    ancestor,
    distance,
    top_region,
    date '1800-01-01' as first_week,
    date '2200-01-01' as last_week
from region_ancestors
