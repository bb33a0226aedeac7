-- One row per disease: its latest term.
-- Key: disease
select * exclude (first_week, last_week) from disease_terms
where last_week = date '2200-01-01'
