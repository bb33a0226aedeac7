-- One row per source, region, week, age group and subtype, as last issued. The age group `all` is the total.
-- Key: source, region, start_date, age_group, subtype
select
    loaded.source,
    loaded.region,
    loaded.start_date,
    loaded.pathogen,
    loaded.age_group,
    loaded.subtype,
    loaded.tested,
    loaded.positive,
    loaded.load_id
from loaded_lab_reports as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.source, loaded.region, loaded.start_date, loaded.pathogen
)
