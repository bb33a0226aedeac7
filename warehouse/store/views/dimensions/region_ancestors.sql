-- One row per region and ancestor, the region itself included. Join it to add regions up.
-- Key: region, ancestor

with recursive parents as materialized (
    select
        region,
        parent
    from regions
),

climb as (
    select
        region,
        region as ancestor,
        parent,
        0 as distance
    from parents
    union all
    select
        climb.region,
        parents.region as ancestor,
        parents.parent,
        climb.distance + 1 as distance
    from climb
    inner join parents on climb.parent = parents.region
    where climb.distance < 20
)

select
    region,
    ancestor,
    distance,
    arg_max(ancestor, distance) over (partition by region) as top_region
from climb
