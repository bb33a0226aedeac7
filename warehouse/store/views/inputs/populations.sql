-- One row per region, year, sex and age group, as last issued. A region's cells add up to its total,
-- so a cell of unknown sex or age is negative where rounded cells exceed it.
-- Key: region, year, sex, age_group
-- Materialized: table
select
    loaded.region,
    loaded.year,
    loaded.sex,
    loaded.age_group,
    loaded.population,
    loaded.load_id
from loaded_populations as loaded
inner join reference_loads on loaded.load_id = reference_loads.load_id
qualify reference_loads.precedence = max(reference_loads.precedence) over (
    partition by loaded.region, loaded.year
)
