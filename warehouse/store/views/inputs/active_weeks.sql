-- One row per current issue of reports or area reports, and disease and week in it.
-- Key: load_id, issued, disease, start_date
-- Internal: yes
select
    load_weeks.load_id,
    known_issues.layout,
    load_weeks.disease,
    load_weeks.start_date,
    known_issues.issued,
    known_issues.precedence,
    load_weeks.last_day
from load_weeks
inner join known_issues
    on load_weeks.load_id = known_issues.load_id and load_weeks.issued is not distinct from known_issues.row_issued
where known_issues.replaced_on is null
