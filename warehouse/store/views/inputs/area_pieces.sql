-- One row per issue, region, disease, week or day, sex and age group, whether or not it is still current.
-- Key: precedence, sender, disease, start_date, day, sex, age_group
-- Internal: yes
select
    loaded.region as sender,
    loaded.* exclude (region, issued),  -- noqa: AM04, RF02
    known_issues.issued,
    known_issues.replaced_on,
    known_issues.has_pieces,
    known_issues.precedence
from loaded_area_reports as loaded
inner join known_issues
    on loaded.load_id = known_issues.load_id and loaded.issued is not distinct from known_issues.row_issued
