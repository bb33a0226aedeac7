-- One row per region.
-- Key: region
select
    loaded.region,
    loaded.name,
    loaded.local_name,
    loaded.parent,
    loaded.load_id
from loaded_regions as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.region
)
