-- One row per issue, reporter, disease, and week or day, with its total, whether or not it is still current.
-- Key: precedence, reporter_key, disease, start_date, day
-- Internal: yes
select
    reporter_sentinels.sentinel_key as sender,
    reporter_sentinels.sentinel_id,
    totals.* exclude (issued),  -- noqa: AM04, RF02
    known_issues.row_issued,
    known_issues.issued,
    known_issues.replaced_on,
    known_issues.has_pieces,
    known_issues.precedence
from loaded_report_totals as totals
inner join known_issues
    on totals.load_id = known_issues.load_id and totals.issued is not distinct from known_issues.row_issued
inner join reporter_sentinels on totals.reporter_key = reporter_sentinels.reporter_key
