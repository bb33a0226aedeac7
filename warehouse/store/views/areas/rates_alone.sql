-- One row per region, disease, week, sex and age group of the latest report that has rates and no cases.
-- Such reports revise one another, and never a count.
-- Key: disease, start_date, region, sex, age_group
-- Internal: yes
select loaded.*
from loaded_area_rates as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
where not loaded.has_count
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.region, loaded.disease, loaded.start_date
)
