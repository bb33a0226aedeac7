-- One row per sentinel and span of weeks in which it belongs to the network: a term of the roster, or all time for one
-- that is known only from its reports.
-- Key: sentinel_id, first_week
-- Internal: yes
select
    sentinel_id,
    greatest(first_week, active_from - 6) as first_week,
    least(last_week, active_to) as last_week,
    true as is_in_roster
from sentinel_terms
where greatest(first_week, active_from - 6) <= least(last_week, active_to)
union all
select distinct
    reporter_sentinels.sentinel_id,
    date '1800-01-01' as first_week,
    date '2200-01-01' as last_week,
    false as is_in_roster
from reporter_sentinels
anti join sentinel_terms on reporter_sentinels.sentinel_id = sentinel_terms.sentinel_id
