-- One row per region, disease, week, sex and age group, as last issued. A region's cells add up to its total.
-- sentinels, cases_per_sentinel and the marks belong to the whole report. To add regions or weeks, use area_weekly or
-- area_cases. A report made of days or parts has the load of the latest, and no published rate.
-- Key: disease, start_date, region, sex, age_group
-- Materialized: incremental

-- The large arm of the union comes last: DuckDB 1.5 can hang when it streams one that comes first.
select
    pieces.sender as region,
    pieces.disease,
    pieces.start_date,
    pieces.sex,
    pieces.age_group,
    case when count(pieces.cases) = count(*) then sum(pieces.cases)::bigint end as cases,
    max(max(pieces.sentinels)) over report as sentinels,
    case
        when min(min(pieces.precedence)) over report = max(max(pieces.precedence)) over report and count(pieces.day) = 0
            then max(pieces.cases_per_sentinel)
    end as cases_per_sentinel,
    arg_max(arg_max(pieces.load_id, pieces.precedence), max(pieces.precedence)) over report as load_id,
    bool_or(bool_or(coalesce(pieces.is_suppressed, false))) over report as is_suppressed,
    count(pieces.day) > 0 and count(unfinished.start_date) > 0 as in_progress,
    max(max(pieces.issued)) over report as issued
from standing_area_pieces as pieces
left join weeks_in_progress as unfinished
    on
        unfinished.layout = 'area_reports'
        and pieces.disease = unfinished.disease
        and pieces.start_date = unfinished.start_date
where pieces.has_pieces
group by pieces.sender, pieces.disease, pieces.start_date, pieces.sex, pieces.age_group
window report as (partition by pieces.sender, pieces.disease, pieces.start_date)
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
