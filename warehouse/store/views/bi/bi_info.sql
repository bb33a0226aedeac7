-- One row per copy: when it was published, from which refresh, and what to know before quoting it.
-- Key: run_id

with last_run as (
    select * from refresh_runs
    where outcome = 'succeeded'
    order by run_id desc
    limit 1
),

standing as (
    select
        coalesce(list(load_id order by load_id), []) as load_ids,
        coalesce(bool_or(starts_with(file_name, 'synthetic-demo-')), false) as is_synthetic
    from loads
    where retracted_at is null
)

select
    null::timestamp as published_at,
    last_run.run_id,
    last_run.finished_at,
    last_run.version,
    standing.load_ids != coalesce(last_run.load_ids, [])
    or coalesce(last_run.definition != settings.value, false) as is_stale,
    standing.is_synthetic,
    null::integer as min_cases,
    null::integer as min_sentinels
from standing
left join last_run on true
left join settings on settings.setting = 'definition'
