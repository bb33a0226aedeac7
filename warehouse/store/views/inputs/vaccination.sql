-- One row per disease, region, sex, age group and year; a NULL year means every year.
-- Key: disease, region, sex, age_group, year
select
    loaded.disease,
    loaded.region,
    loaded.sex,
    loaded.age_group,
    loaded.year,
    loaded.coverage,
    loaded.efficacy,
    loaded.load_id
from loaded_vaccination as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.disease, loaded.region, loaded.sex, loaded.age_group, loaded.year
)
