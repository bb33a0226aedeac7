-- One row per reporter, disease, week and cell: the rows of `reports`, by number, which is quicker to group by.
-- Key: reporter_key, disease, start_date, cell
-- Internal: yes

with pieces as (
    select
        * exclude (reporter_key, load_id),
        reporter_key as piece_reporter_key,
        load_id as piece_load_id,
        min(reporter_key) over report as reporter_key,
        arg_max(load_id, precedence) over report as load_id
    from standing_reports
    where has_pieces
    window report as (partition by sender, disease, start_date)
    qualify bool_and(cases is not null) over report
)

-- The large arm of the union comes last: DuckDB 1.5 can hang when it streams one that comes first.
select
    pieces.reporter_key,
    pieces.disease,
    pieces.start_date,
    loaded.cell,
    sum(loaded.cases)::integer as cases,
    pieces.load_id
from loaded_reports as loaded
inner join pieces
    on
        loaded.load_id = pieces.piece_load_id
        and loaded.issued is not distinct from pieces.row_issued
        and loaded.reporter_key = pieces.piece_reporter_key
        and loaded.disease = pieces.disease
        and loaded.start_date = pieces.start_date
        and loaded.day is not distinct from pieces.day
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
