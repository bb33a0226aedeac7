-- One row per copy: when it was published, from which refresh, and what to know before quoting it.
-- Key: run_id

with last_run as (
    select * from refresh_runs
    where outcome = 'succeeded'
    order by run_id desc
    limit 1
),

loaded as (
    select
        count(*) as load_count,
        coalesce(bool_or(starts_with(file_name, 'synthetic-demo-')), false) as is_synthetic
    from loads
    where retracted_at is null and replaced_on is null
)

select
    null::timestamp as published_at,
    last_run.run_id,
    last_run.finished_at,
    last_run.version,
    coalesce(settings.value != input_state.digest, loaded.load_count > 0 or last_run.run_id is not null) as is_stale,
    loaded.is_synthetic,
    null::integer as min_cases,
    null::integer as min_sentinels
from loaded
cross join input_state
left join last_run on true
left join settings on settings.setting = 'refreshed_from'
