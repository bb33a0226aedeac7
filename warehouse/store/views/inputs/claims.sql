-- One row per disease, region and season.
-- Key: disease, region, season
select
    loaded.disease,
    loaded.region,
    loaded.season,
    loaded.patients,
    loaded.coverage,
    loaded.from_week,
    loaded.to_week,
    loaded.load_id
from loaded_claims as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.disease, loaded.region, loaded.season
)
