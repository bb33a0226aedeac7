-- One row per region and ancestor by the latest boundaries, the region itself included. Join it to add regions up.
-- Key: region, ancestor
select
    region,
    ancestor,
    distance,
    top_region
from region_ancestor_terms
where last_week = date '2200-01-01'
