-- One row per load of weekly figures and issue date in it, up to as_of, with its rank.
-- It is current unless it has a replaced_on.
-- Key: load_id, issued
-- Internal: yes
-- Materialized: table

with issues as (
    select
        load_id,
        layout,
        issued as load_issued,
        unnest(coalesce(issue_dates, [null])) as row_issued,
        coalesce(has_pieces, false) as has_pieces,
        replaced_on,
        coalesce(getvariable('as_of')::date, 'infinity') as as_of
    from loads
    where retracted_at is null and layout in ('reports', 'area_reports', 'lab_reports')
)

select
    load_id,
    layout,
    row_issued,
    coalesce(row_issued, load_issued) as issued,
    case when replaced_on <= as_of then replaced_on end as replaced_on,
    has_pieces,
    -- By issue date, and then by the order of loading.
    (coalesce(row_issued, load_issued) - date '0001-01-01') * 1000000000 + load_id as precedence
from issues
where coalesce(row_issued, load_issued) <= as_of
