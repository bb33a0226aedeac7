-- One row per region, year, span of boundaries and source of its population: the region's own rows, or those of the
-- regions inside it when all are present and it has none, or only older ones. A region's own rows lapse when it is
-- redrawn in a later year.
-- Key: region, year, first_week, source_region
-- Internal: yes
-- Materialized: table

with loaded as (
    select
        populations.region,
        populations.year,
        max(reference_loads.precedence) as precedence
    from populations
    inner join reference_loads on populations.load_id = reference_loads.load_id
    where populations.population is not null
    group by populations.region, populations.year
),

given as (
    select
        loaded.*,
        spans.first_week
    from loaded
    cross join boundary_spans as spans
    anti join redrawn_regions as redrawn
        on
            loaded.region = redrawn.region
            and loaded.year < year(redrawn.first_week + 3)
            and spans.first_week >= redrawn.first_week
),

-- A region that does not exist lies in no other.
tree as (
    select
        spans.first_week,
        spans.last_week,
        terms.region,
        terms.ancestor,
        terms.distance
    from boundary_spans as spans
    inner join region_ancestor_terms as terms on spans.first_week between terms.first_week and terms.last_week
    left join regions_in_use as used
        on terms.region = used.region and spans.first_week between used.first_week and used.last_week
    where terms.distance = 0 or used.region is not null
),

-- One row per smallest region and ancestor.
leaves as (
    select
        tree.*,
        count(*) over (partition by tree.first_week, tree.ancestor) as leaves
    from tree
    anti join tree as descendants
        on tree.region = descendants.ancestor and tree.first_week = descendants.first_week and descendants.distance > 0
),

-- For each region, every source that counts a leaf's people, at or below it.
sources as (
    select
        wanted.ancestor as region,
        given.year,
        wanted.first_week,
        wanted.last_week,
        wanted.region as leaf,
        wanted.leaves,
        given.region as source_region,
        given.precedence,
        covering.distance
    from leaves as wanted
    inner join leaves as covering
        on
            wanted.region = covering.region
            and wanted.first_week = covering.first_week
            and wanted.distance >= covering.distance
    inner join given on covering.ancestor = given.region and covering.first_week = given.first_week
),

outdated as (
    select
        given.region,
        given.year,
        given.first_week
    from given
    inner join sources
        on
            given.region = sources.region
            and given.year = sources.year
            and given.first_week = sources.first_week
            and given.precedence < sources.precedence
    group by given.region, given.year, given.first_week
    having count(distinct sources.leaf) = any_value(sources.leaves)
),

chosen as (
    select
        sources.region,
        sources.year,
        sources.first_week,
        sources.last_week,
        arg_max(sources.source_region, sources.distance) as source_region
    from sources
    anti join outdated
        on
            sources.source_region = outdated.region
            and sources.year = outdated.year
            and sources.first_week = outdated.first_week
    group by sources.region, sources.year, sources.first_week, sources.last_week, sources.leaf, sources.leaves
    qualify count(*) over (partition by sources.region, sources.year, sources.first_week) = sources.leaves
)

select distinct
    region,
    year,
    source_region,
    first_week,
    last_week
from chosen
