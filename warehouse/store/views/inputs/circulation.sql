-- One row per region and year.
-- Key: region, year
select
    loaded.region,
    loaded.year,
    loaded.h1n1,
    loaded.h2n2,
    loaded.h3n2,
    loaded.is_share,
    loaded.specimens,
    loaded.intensity,
    loaded.load_id
from loaded_circulation as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.region, loaded.year
)
