-- One row per span of weeks in which the boundaries and the surveys stay the same.
-- Key: first_week
-- Internal: yes
-- Materialized: table

with changes as (
    select first_week from boundary_spans
    union
    select first_week from survey_regions
)

select
    first_week,
    coalesce(lead(first_week) over (order by first_week) - 1, date '2200-01-01') as last_week
from changes
