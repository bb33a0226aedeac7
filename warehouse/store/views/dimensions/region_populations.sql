-- One row per region, year, sex and age group, parent regions included. The cells add up to the region's total.
-- Key: region, year, sex, age_group
select
    population_sources.region,
    population_sources.year,
    populations.sex,
    populations.age_group,
    case when count(populations.population) = count(*) then sum(populations.population)::bigint end as population
from population_sources
inner join populations
    on population_sources.source_region = populations.region and population_sources.year = populations.year
group by all
