-- One row per region and week from which it has gained or lost a subregion.
-- Key: region, first_week
-- Internal: yes
-- Materialized: table

with lineages as (
    select
        region,
        first_week,
        list(ancestor) as lineage,
        lag(list(ancestor)) over (partition by region order by first_week) as lineage_before
    from region_ancestor_terms
    group by region, first_week
)

select distinct
    unnest(
        list_filter(
            lineage || lineage_before,
            lambda ancestor: list_contains(lineage, ancestor) != list_contains(lineage_before, ancestor)
        )
    ) as region,
    first_week
from lineages
where lineage_before is not null
