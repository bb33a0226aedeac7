-- One row per region, year and source of its population: the region's own rows, or those of the regions inside it
-- when all are present and it has none, or only older ones.
-- Key: region, year, source_region
-- Internal: yes

with given as (
    select
        populations.region,
        populations.year,
        max(active_loads.precedence) as precedence
    from populations
    inner join active_loads on populations.load_id = active_loads.load_id
    where populations.population is not null
    group by populations.region, populations.year
),

-- One row per smallest region and ancestor.
leaves as (
    select
        region_ancestors.region,
        region_ancestors.ancestor,
        region_ancestors.distance,
        count(*) over (partition by region_ancestors.ancestor) as leaves
    from region_ancestors
    anti join regions on region_ancestors.region = regions.parent
),

-- For each region, every way in which a leaf's people are counted at or below it.
offers as (
    select
        wanted.ancestor as region,
        given.year,
        wanted.region as leaf,
        wanted.leaves,
        given.region as source_region,
        given.precedence,
        offered.distance
    from leaves as wanted
    inner join leaves as offered on wanted.region = offered.region and wanted.distance >= offered.distance
    inner join given on offered.ancestor = given.region
),

outdated as (
    select
        given.region,
        given.year
    from given
    inner join offers
        on given.region = offers.region and given.year = offers.year and given.precedence < offers.precedence
    group by given.region, given.year
    having count(distinct offers.leaf) = any_value(offers.leaves)
),

chosen as (
    select
        offers.region,
        offers.year,
        offers.leaf,
        arg_max(offers.source_region, offers.distance) as source_region
    from offers
    anti join outdated on offers.source_region = outdated.region and offers.year = outdated.year
    group by offers.region, offers.year, offers.leaf, offers.leaves
    qualify count(*) over (partition by offers.region, offers.year) = offers.leaves
)

select distinct
    region,
    year,
    source_region
from chosen
