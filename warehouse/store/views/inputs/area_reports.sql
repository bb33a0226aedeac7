-- One row per region, disease, week, sex and age group, as last issued. A region's cells add up to its total.
-- sentinels, cases_per_sentinel and the marks belong to the whole report. To add regions or weeks, use area_weekly or
-- area_cases. A report made of days or partial reports has the load of the latest, and no published rate.
-- Key: disease, start_date, region, sex, age_group
-- Materialized: incremental

-- The large arm of the union comes last: DuckDB 1.5 can hang when it streams one that comes first.
select
    issues.sender as region,
    issues.disease,
    issues.start_date,
    issues.sex,
    issues.age_group,
    case when count(issues.cases) = count(*) then sum(issues.cases)::bigint end as cases,
    max(max(issues.sentinels)) over report as sentinels,
    case
        when min(min(issues.precedence)) over report = max(max(issues.precedence)) over report and count(issues.day) = 0
            then max(issues.cases_per_sentinel)
    end as cases_per_sentinel,
    arg_max(arg_max(issues.load_id, issues.precedence), max(issues.precedence)) over report as load_id,
    bool_or(bool_or(coalesce(issues.is_suppressed, false))) over report as is_suppressed,
    count(issues.day) > 0 and count(unfinished.start_date) > 0 as in_progress,
    max(max(issues.issued)) over report as issued
from standing_area_pieces as issues
left join weeks_in_progress as unfinished
    on
        unfinished.layout = 'area_reports'
        and issues.disease = unfinished.disease
        and issues.start_date = unfinished.start_date
where issues.has_pieces
group by issues.sender, issues.disease, issues.start_date, issues.sex, issues.age_group
window report as (partition by issues.sender, issues.disease, issues.start_date)
union all
select
    sender as region,
    disease,
    start_date,
    sex,
    age_group,
    cases,
    sentinels,
    cases_per_sentinel,
    load_id,
    coalesce(is_suppressed, false) as is_suppressed,
    false as in_progress,
    issued
from standing_area_pieces
where not has_pieces
