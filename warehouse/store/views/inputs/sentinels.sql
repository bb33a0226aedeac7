-- One row per sentinel of the roster.
-- Key: sentinel_id
select
    loaded.sentinel_id,
    loaded.region,
    loaded.institution_type,
    loaded.name,
    loaded.address,
    loaded.institution_id,
    loaded.active_from,
    loaded.active_to,
    loaded.load_id
from loaded_sentinels as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.sentinel_id
)
