-- One row per sentinel's or region's count for a disease and week, from one date to another: how much it weighs in its
-- top region. Each of its cases makes `weight` of the `total`, which is the ratio estimate if that uses the count, and
-- otherwise the reported cases. An open week's total is at least that of the last week before it. A top region's
-- own report may or may not include the count, and then `is_in_total` is false.
-- Key: disease, start_date, sentinel_id, region
-- Arguments: from_date, to_date
-- Internal: yes

with counts as (
    select
        sent.disease,
        sent.start_date,
        sent.sentinel_id,
        sent.stratum_region as region,
        sent.cases,
        sent.weight,
        sent.institution_type,
        sent.outpatients,
        'reports' as layout
    from report_weights(from_date, to_date) as sent  -- noqa: RF03
    union all by name
    select
        disease,
        start_date,
        region,
        cases,
        'area_reports' as layout
    from area_weeks
    where start_date between from_date and to_date and source = 'area_reports' and cases is not null
),

placed as materialized (
    select
        counts.*,
        terms.top_region
    from counts
    inner join region_ancestor_terms as terms
        on counts.region = terms.region and counts.start_date between terms.first_week and terms.last_week
    where terms.distance = 0
),

estimates as (
    select
        disease,
        start_date,
        top_region,
        sum(weight * cases) as estimate
    from placed
    where weight is not null
    group by all
),

tops as (
    select
        disease,
        start_date,
        region,
        source = 'area_reports' as is_own,
        greatest(cases, last_value(if(is_open, null, cases) ignore nulls) over in_time) as cases
    from weekly_series
    where
        start_date between from_date - 63 and to_date
        and region in (select terms.top_region from region_ancestor_terms as terms)
    window in_time as (partition by disease, region order by start_date)
),

judged as (
    select
        estimates.*,
        open_weeks.region is null as is_published
    from estimates
    left join open_weeks
        on
            estimates.disease = open_weeks.disease
            and estimates.start_date = open_weeks.start_date
            and estimates.top_region = open_weeks.region
            and open_weeks.layout = 'reports'
)

select
    placed.* exclude (weight),  -- noqa: RF02
    placed.weight is not null and judged.is_published as is_estimated,
    if(is_estimated, placed.weight, 1) as weight,
    if(is_estimated, judged.estimate, greatest(tops.cases, placed.cases)) as total,
    coalesce(is_estimated or not tops.is_own or placed.region = placed.top_region, true) as is_in_total
from placed
left join judged
    on
        placed.disease = judged.disease
        and placed.start_date = judged.start_date
        and placed.top_region = judged.top_region
left join tops
    on placed.disease = tops.disease and placed.start_date = tops.start_date and placed.top_region = tops.region
