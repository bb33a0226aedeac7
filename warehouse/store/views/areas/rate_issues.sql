-- One row per current issue, region, disease, week, sex and age group with a rate or a denominator.
-- Key: precedence, disease, start_date, region, sex, age_group
-- Internal: yes
select
    loaded.* exclude (issued),  -- noqa: AM04, RF02
    known_issues.issued,
    known_issues.precedence
from loaded_area_rates as loaded
inner join known_issues
    on loaded.load_id = known_issues.load_id and loaded.issued is not distinct from known_issues.row_issued
where known_issues.replaced_on is null
