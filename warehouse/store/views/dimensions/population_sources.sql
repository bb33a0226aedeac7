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
        max(active_loads.precedence) as precedence
    from populations
    inner join active_loads on populations.load_id = active_loads.load_id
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

-- A region that does not exist is part of no other.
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
    anti join tree as parts
        on tree.region = parts.ancestor and tree.first_week = parts.first_week and parts.distance > 0
),

-- For each region, every way in which a leaf's people are counted at or below it.
offers as (
    select
        wanted.ancestor as region,
        given.year,
        wanted.first_week,
        wanted.last_week,
        wanted.region as leaf,
        wanted.leaves,
        given.region as source_region,
        given.precedence,
        offered.distance
    from leaves as wanted
    inner join leaves as offered
        on
            wanted.region = offered.region
            and wanted.first_week = offered.first_week
            and wanted.distance >= offered.distance
    inner join given on offered.ancestor = given.region and offered.first_week = given.first_week
),

outdated as (
    select
        given.region,
        given.year,
        given.first_week
    from given
    inner join offers
        on
            given.region = offers.region
            and given.year = offers.year
            and given.first_week = offers.first_week
            and given.precedence < offers.precedence
    group by given.region, given.year, given.first_week
    having count(distinct offers.leaf) = any_value(offers.leaves)
),

chosen as (
    select
        offers.region,
        offers.year,
        offers.first_week,
        offers.last_week,
        arg_max(offers.source_region, offers.distance) as source_region
    from offers
    anti join outdated
        on
            offers.source_region = outdated.region
            and offers.year = outdated.year
            and offers.first_week = outdated.first_week
    group by offers.region, offers.year, offers.first_week, offers.last_week, offers.leaf, offers.leaves
    qualify count(*) over (partition by offers.region, offers.year, offers.first_week) = offers.leaves
)

select distinct
    region,
    year,
    source_region,
    first_week,
    last_week
from chosen
