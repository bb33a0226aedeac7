-- One row per region, ancestor and span of weeks: how many parts the ancestor has, and which of them holds the region.
-- Key: region, ancestor, first_week
-- Internal: yes

with terms as materialized (
    select * from region_ancestor_terms
),

changes as (
    select
        ancestor,
        unnest([first_week, last_week + 1]) as first_week,
        unnest([1, -1]) as step
    from terms
    where distance = 1
),

part_counts as (
    select
        ancestor,
        first_week,
        lead(first_week) over (partition by ancestor order by first_week) - 1 as last_week,
        sum(sum(step)) over (partition by ancestor order by first_week)::integer as parts
    from changes
    group by ancestor, first_week
)

select
    terms.region,
    terms.ancestor,
    terms.distance,
    below.ancestor as part,
    part_counts.parts,
    greatest(terms.first_week, below.first_week, part_counts.first_week) as first_week,
    least(terms.last_week, below.last_week, part_counts.last_week) as last_week
from terms
left join terms as below on terms.region = below.region and terms.distance = below.distance + 1
left join part_counts on terms.ancestor = part_counts.ancestor and terms.distance > 0 and part_counts.parts > 0
where
    greatest(terms.first_week, below.first_week, part_counts.first_week)
    <= least(terms.last_week, below.last_week, part_counts.last_week)
