-- One row per sentinel of the roster: its latest term.
-- Key: sentinel_id
select * exclude (first_week, last_week) from sentinel_terms
where last_week = date '2200-01-01'
