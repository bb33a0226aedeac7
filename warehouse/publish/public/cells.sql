-- The counts of the four tables, each disease's weeks in order, and each season's rows after its weeks. A rate alone
-- is taken as the count that its denominator implies, and a rate per sentinel as the sentinels that it implies.

with counts as (
    select  -- noqa: AM07
        'totals' as kind,
        rowid as row_number,
        region as top_region,
        false as is_remainder,
        *
    from full_bi_weekly_totals
    union all by name
    select
        'regions' as kind,
        rowid as row_number,
        *
    from full_bi_weekly_regions
    where reported_cases is not null or rate is not null
    union all by name
    select
        'ages' as kind,
        rowid as row_number,
        region as top_region,
        *
    from full_bi_weekly_ages
    where reported_cases is not null or rate is not null
),

-- The ratio method may use fewer sentinels than reported.
linked as (
    select * from incidence_estimates
    where period_type = 'week' and method = 'ratio' and sex = 'all' and age_group = 'all' and estimate is not null
),

age_rates as (
    select * replace (replace(sex, 'all', 'unknown') as sex, replace(age_group, 'all', 'unknown') as age_group)
    from area_rates
    where cases is null
),

implied as (
    select
        counts.*,
        counts.rate * case counts.rate_unit
            when 'per_sentinel' then area_weekly.sentinels
            when 'per_100_visits' then if(counts.kind = 'ages', age_rates.visits, area_weekly.visits) / 100
            when 'per_100000' then if(counts.kind = 'ages', age_rates.catchment, area_weekly.catchment) / 1e5
        end as implied_cases,
        area_weekly.cases / nullif(area_weekly.cases_per_sentinel, 0) as implied_sentinels
    from counts
    inner join area_weekly
        on
            counts.disease = area_weekly.disease
            and counts.period = area_weekly.period
            and counts.region = area_weekly.region
    left join age_rates
        on
            counts.disease = age_rates.disease
            and counts.period = age_rates.period
            and counts.region = age_rates.region
            and counts.sex = age_rates.sex
            and counts.age_group = age_rates.age_group
)

select  -- noqa: AM07
    implied.disease,
    implied.season,
    implied.period,
    implied.top_region,
    implied.kind,
    implied.row_number,
    concat_ws(' ', implied.region, implied.sex, implied.age_group) as cell_name,
    coalesce(implied.reported_cases, round(implied.implied_cases), if(implied.rate = 0, 0, null))::bigint as cases,
    case
        when implied.kind = 'ages' then null
        when implied.is_remainder then implied.sentinels
        else least(coalesce(implied.sentinels, round(implied.implied_sentinels)), linked.sentinels)
    end::bigint as sentinels,
    (implied.kind = 'ages' or implied.is_remainder)::integer as least_cases
from implied
left join linked
    on implied.disease = linked.disease and implied.period = linked.period and implied.region = linked.region
union all by name
select
    disease,
    season,
    top_region,
    'seasons' as kind,
    rowid as row_number,
    region as cell_name,
    reported_cases as cases
from full_bi_seasons
order by disease asc, season asc, period asc nulls last, top_region asc, kind desc, cell_name asc
