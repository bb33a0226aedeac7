-- One row per partition of a result table and file that it was computed from. Weekly figures belong to their year.
-- Key: result, subject, period, load_id

with inputs as (
    select
        result,
        subject,
        period,
        run_id,
        unnest(load_ids) as load_id
    from result_inputs
)

select
    inputs.*,
    loads.file_name,
    loads.layout,
    loads.issued,
    loads.content_hash
from inputs
inner join loads on inputs.load_id = loads.load_id
