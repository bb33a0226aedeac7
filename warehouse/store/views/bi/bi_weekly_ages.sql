-- One row per disease, week, top region, sex and age group, `unknown` included and no totals. For one disease,
-- reported_cases and estimate (by the ratio method) add up over any rows, to those of bi_weekly_totals. No other column
-- does: not limits or rates.
-- Key: disease, period, region, sex, age_group

with tops as (
    select
        disease,
        period,
        region
    from bi_reports
    where region = top_region
),

estimates as (
    select incidence_estimates.*
    from incidence_estimates
    semi join tops using (disease, period, region)  -- noqa: ST07
    where incidence_estimates.method = 'ratio'
),

-- `unknown` is what the known sexes or ages leave of their total. So the rows add up even where a report gives cases by
-- sex and by age, but not by both. Decimals give one sum in any order; an ordered sum could not spill to disk.
estimated as (
    select
        estimates.disease,
        estimates.period,
        estimates.region,
        if(sexes.is_own, estimates.sex, 'unknown') as sex,
        if(ages.is_own, estimates.age_group, 'unknown') as age_group,
        sum(
            estimates.estimate::decimal(36, 12)
            * if(sexes.is_own or estimates.sex = 'all', 1, -1)
            * if(ages.is_own or estimates.age_group = 'all', 1, -1)
        )::double as estimate
    from estimates
    inner join (values (true), (false)) as sexes (is_own) on not (sexes.is_own and estimates.sex = 'all')
    inner join (values (true), (false)) as ages (is_own) on not (ages.is_own and estimates.age_group = 'all')
    where estimates.estimate is not null and estimates.sex != 'unknown' and estimates.age_group != 'unknown'
    group by all
),

estimated_groups as (
    select
        estimates.disease,
        estimates.period,
        estimates.region,
        narrow.age_group as reported_group,
        estimates.age_group
    from estimates
    inner join age_groups as wide on estimates.age_group = wide.age_group
    inner join age_groups as narrow
        on wide.from_months <= narrow.from_months and coalesce(narrow.to_months, 1e4) <= coalesce(wide.to_months, 1e4)
    where estimates.sex = 'all'
),

-- Where sentinels use different age groups, cases go into the wider groups of the estimates.
reported as (
    select
        area_cases.disease,
        area_cases.period,
        area_cases.region,
        area_cases.sex,
        coalesce(estimated_groups.age_group, area_cases.age_group) as age_group,
        sum(area_cases.cases)::bigint as cases
    from area_cases
    semi join tops using (disease, period, region)  -- noqa: ST07
    left join estimated_groups
        on
            area_cases.disease = estimated_groups.disease
            and area_cases.period = estimated_groups.period
            and area_cases.region = estimated_groups.region
            and area_cases.age_group = estimated_groups.reported_group
    group by all
),

-- The finest rates that a report has. The others are totals of these.
rates as (
    select
        area_rates.disease,
        area_rates.period,
        area_rates.region,
        if(area_rates.sex = 'all', 'unknown', area_rates.sex) as sex,
        if(area_rates.age_group = 'all', 'unknown', area_rates.age_group) as age_group,
        area_rates.cases as rate_cases,
        area_rates.rate,
        area_rates.rate_unit
    from area_rates
    semi join tops using (disease, period, region)  -- noqa: ST07
    qualify rank() over (
        partition by area_rates.disease, area_rates.period, area_rates.region
        order by (area_rates.sex = 'all')::integer + (area_rates.age_group = 'all')::integer
    ) = 1
),

figures as (
    select * from reported
    union all by name
    select * replace (if(abs(estimate) < 1e-6, 0, estimate) as estimate) from estimated
    where 'unknown' not in (sex, age_group) or abs(estimate) >= 1e-6
    union all by name
    select * from rates
),

merged as (
    select
        disease,
        period,
        region,
        sex,
        age_group,
        max(cases) as cases,
        max(estimate) as estimate,
        -- A rate of all the cases is not that of the ones whose sex and age are unknown.
        if(max(cases) is not distinct from max(rate_cases), max(rate), null) as rate,
        max(rate_unit) as rate_unit
    from figures
    group by disease, period, region, sex, age_group
    having max(cases) is not null or max(estimate) is not null or (max(rate) is not null and max(rate_cases) is null)
)

select
    merged.disease,
    merged.period,
    merged.region,
    merged.sex,
    coalesce(age_groups.from_months, 9999) as age_order,
    merged.age_group,
    case
        when merged.age_group like '%m%' then printf('%02d (%s)', age_groups.from_months // 12, merged.age_group)
        when age_groups.from_months >= 1200 then 'over 99: ' || merged.age_group
        else regexp_replace(merged.age_group, '\b(\d)\b', '0\1', 'g')
    end as age_label,
    bi_names.disease_name,
    bi_names.disease_local_name,
    bi_names.region_name,
    bi_names.region_local_name,
    bi_weeks.year,
    bi_weeks.week,
    bi_weeks.season,
    bi_weeks.week_of_season,
    bi_weeks.week_date,
    merged.cases as reported_cases,
    coalesce(estimates.estimate, merged.estimate) as estimate,
    estimates.pooled_lower,
    estimates.pooled_upper,
    estimates.rate_per_1000,
    merged.rate,
    if(merged.rate is null, null, merged.rate_unit) as rate_unit,
    coalesce(open_weeks.note, estimates.note) as note,
    coalesce(open_weeks.affects_counts, false) as is_open
from merged
inner join bi_weeks on merged.period = bi_weeks.period
inner join bi_names on merged.disease = bi_names.disease and merged.region = bi_names.region
left join bi_open_weeks as open_weeks
    on
        merged.disease = open_weeks.disease
        and bi_weeks.start_date = open_weeks.start_date
        and merged.region = open_weeks.region
left join age_groups on merged.age_group = age_groups.age_group
left join estimates
    on
        merged.disease = estimates.disease
        and merged.period = estimates.period
        and merged.region = estimates.region
        and merged.sex = estimates.sex
        and merged.age_group = estimates.age_group
        and merged.estimate between estimates.estimate - 1e-6 and estimates.estimate + 1e-6
