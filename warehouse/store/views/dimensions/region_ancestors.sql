-- One row per region and ancestor by the latest boundaries, the region itself included. Join it to add regions up.
-- Key: region, ancestor
select * exclude (first_week, last_week) from region_ancestor_terms
where last_week = date '2200-01-01'
