-- One row per region, past ones too: its latest term.
-- Key: region
select * exclude (first_week, last_week) from region_terms
where last_week = date '2200-01-01'
