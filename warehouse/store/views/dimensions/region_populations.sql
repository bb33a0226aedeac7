-- One row per region, year, sex and age group, parent regions included, by the boundaries of that year. The cells add
-- up to the region's total.
-- Key: region, year, sex, age_group

with sources as (
    select * from population_sources
    where year between year(first_week + 3) and year(last_week - 3)
    qualify first_week = min(first_week) over (partition by region, year)
)

select
    sources.region,
    sources.year,
    populations.sex,
    populations.age_group,
    case when count(populations.population) = count(*) then sum(populations.population)::bigint end as population
from sources
inner join populations on sources.source_region = populations.region and sources.year = populations.year
group by all
