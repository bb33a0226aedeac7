-- One row per identifier used in report files, with the sentinel that it means. An institution's identifier
-- means the sentinel linked to it, so that a report sent under both is counted once.
-- Key: reporter_key
-- Internal: yes
-- Materialized: table

with linked as (
    select
        institution_id,
        sentinel_id,
        last_week
    from sentinel_terms
    union all
    select
        institution_id,
        sentinel_id,
        date '2200-01-01' as last_week
    from link_decisions
    where accept
    qualify precedence = max(precedence) over (partition by sentinel_id, survey_year)
),

owners as (
    select
        institution_id,
        first(sentinel_id order by last_week desc, sentinel_id asc) as sentinel_id
    from linked
    where institution_id in (select reporters.institution_id from reporters)
    group by institution_id
),

taken as (
    select sentinel_id from sentinel_terms
    union
    select sentinel_id from reporters
),

named as (
    select
        reporters.reporter_key,
        reporters.institution_id,
        coalesce(
            reporters.sentinel_id, owners.sentinel_id, 'institution ' || taken.sentinel_id, reporters.institution_id
        ) as sentinel_id
    from reporters
    left join owners on reporters.institution_id = owners.institution_id
    left join taken on reporters.institution_id = taken.sentinel_id
)

select
    reporter_key,
    sentinel_id,
    institution_id,
    min(reporter_key) over (partition by sentinel_id) as sentinel_key
from named
