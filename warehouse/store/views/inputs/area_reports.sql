-- One row per region, disease, week, sex and age group, as last issued. A region's cells add up to its total.
-- sentinels and cases_per_sentinel belong to the whole report. To add regions or weeks, use area_weekly or area_cases.
-- Key: disease, start_date, region, sex, age_group
select
    loaded.region,
    loaded.disease,
    loaded.start_date,
    loaded.sex,
    loaded.age_group,
    loaded.cases,
    loaded.sentinels,
    loaded.cases_per_sentinel,
    loaded.load_id
from loaded_area_reports as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.region, loaded.disease, loaded.start_date
)
