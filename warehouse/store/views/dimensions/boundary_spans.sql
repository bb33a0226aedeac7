-- One row per span of weeks in which no region begins, ends or changes its parent.
-- Key: first_week
-- Internal: yes
-- Materialized: table

with changes as (
    select distinct unnest([date '1800-01-01', first_week, last_week + 1]) as first_week from regions_in_use
)

select
    first_week,
    coalesce(lead(first_week) over (order by first_week) - 1, date '2200-01-01') as last_week
from changes
where first_week < date '2200-01-01'
