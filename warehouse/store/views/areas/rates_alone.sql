-- One row per region, disease, week, sex and age group of the latest report that has rates and no cases.
-- Such reports revise one another, and never a count.
-- Key: disease, start_date, region, sex, age_group
-- Internal: yes
select * from rate_issues  -- noqa: AM04
where not has_count
qualify precedence = max(precedence) over (partition by region, disease, start_date)
