-- One row per reporter, disease, week and cell: the rows of `reports`, by number, which is quicker to group by.
-- Key: reporter_key, disease, start_date, cell
-- Internal: yes

with partial_reports as (
    select
        * exclude (reporter_key, load_id),
        reporter_key as own_reporter_key,
        load_id as own_load_id,
        min(reporter_key) over report as reporter_key,
        arg_max(load_id, precedence) over report as load_id
    from standing_reports
    where has_pieces
    window report as (partition by sender, disease, start_date)
    qualify bool_and(cases is not null) over report
)

-- The large arm of the union comes last: DuckDB 1.5 can hang when it streams one that comes first.
select
    partial_reports.reporter_key,
    partial_reports.disease,
    partial_reports.start_date,
    loaded.cell,
    sum(loaded.cases)::integer as cases,
    partial_reports.load_id
from loaded_reports as loaded
inner join partial_reports
    on
        loaded.load_id = partial_reports.own_load_id
        and loaded.issued is not distinct from partial_reports.row_issued
        and loaded.reporter_key = partial_reports.own_reporter_key
        and loaded.disease = partial_reports.disease
        and loaded.start_date = partial_reports.start_date
        and loaded.day is not distinct from partial_reports.day
group by all
union all
-- Whole reports are many and replaced ones few, so this looks for the replaced.
select
    loaded.reporter_key,
    loaded.disease,
    loaded.start_date,
    loaded.cell,
    loaded.cases,
    loaded.load_id
from loaded_reports as loaded
inner join known_issues
    on loaded.load_id = known_issues.load_id and loaded.issued is not distinct from known_issues.row_issued
inner join reporter_sentinels on loaded.reporter_key = reporter_sentinels.reporter_key
left join replaced_reports as replaced
    on
        reporter_sentinels.sentinel_key = replaced.sender
        and loaded.disease = replaced.disease
        and loaded.start_date = replaced.start_date
        and known_issues.precedence = replaced.precedence
where
    loaded.has_total
    and known_issues.replaced_on is null
    and not known_issues.has_pieces
    and replaced.precedence is null
