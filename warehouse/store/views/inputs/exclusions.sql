-- One row per disease, region and first week: a period that is no baseline for thresholds and signals, in that region
-- and those inside it. A row without a disease applies to all diseases.
-- Key: disease, region, from_week
select
    loaded.disease,
    loaded.region,
    loaded.from_week,
    loaded.to_week,
    loaded.reason,
    loaded.load_id
from loaded_exclusions as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.disease, loaded.region, loaded.from_week
)
