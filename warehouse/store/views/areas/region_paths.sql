-- One row per region, ancestor and span of weeks without a change of boundaries: the way from the one up to the other.
-- Key: region, ancestor, first_week
-- Internal: yes

with terms as materialized (
    select * from region_ancestor_terms
),

changes as (
    select distinct
        top_region,
        unnest([first_week, last_week + 1]) as first_week
    from terms
),

spans as (
    select
        top_region,
        first_week,
        lead(first_week) over (partition by top_region order by first_week) - 1 as last_week
    from changes
),

steps as (
    select
        terms.region,
        terms.ancestor,
        terms.distance,
        spans.first_week,
        spans.last_week,
        case
            when terms.distance > 0
                then count(*) filter (where terms.distance = 1) over (partition by terms.ancestor, spans.first_week)
        end as parts
    from terms
    inner join spans
        on terms.top_region = spans.top_region and spans.first_week between terms.first_week and terms.last_week
)

select
    *,
    lag(ancestor) over upwards as part,
    list(ancestor) filter (where distance > 0) over upwards as way,
    product(1 / coalesce(parts, 1)) over upwards as cover
from steps
window upwards as (partition by region, first_week order by distance)
