-- One row per region, ancestor and span of weeks in which the one lies in the other, the region itself included.
-- Join it to add regions up by the boundaries of each week.
-- Key: region, ancestor, first_week
-- Materialized: table

with recursive parents as materialized (
    select
        region,
        parent,
        first_week,
        last_week
    from region_terms
    where first_week <= last_week
),

climb as (
    select
        [region] as lineage,
        parent,
        first_week,
        last_week
    from parents
    union all
    select
        list_append(climb.lineage, parents.region) as lineage,
        case when not list_contains(climb.lineage, parents.parent) then parents.parent end as parent,
        greatest(climb.first_week, parents.first_week) as first_week,
        least(climb.last_week, parents.last_week) as last_week
    from climb
    inner join parents
        on
            climb.parent = parents.region
            and climb.first_week <= parents.last_week
            and climb.last_week >= parents.first_week
    where len(climb.lineage) <= 20
)

select
    lineage[1] as region,
    unnest(lineage) as ancestor,
    unnest(range(len(lineage)))::integer as distance,
    lineage[-1] as top_region,
    first_week,
    last_week
from climb
where parent is null or parent not in (select parents.region from parents)
