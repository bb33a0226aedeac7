-- One row per disease, week, top region, sex and age group.
select
    disease_name,
    region_name as country,
    season,
    sex,
    age_label,
    reported_cases
from bi_weekly_ages
