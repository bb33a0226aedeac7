-- One row per sentinel and span of weeks: the region and type that its reports count in, in every view and estimate.
-- Key: sentinel_id, first_week
select
    sentinel_id,
    region,
    institution_type,
    date '1800-01-01' as first_week,
    date '2200-01-01' as last_week
from known_sentinels
