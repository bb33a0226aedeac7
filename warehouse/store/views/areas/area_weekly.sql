-- One row per disease, week and region, top regions too: reported cases. Sentinels' reports take priority over area
-- reports. A region without a report of its own is the sum of the parts that reported.
-- Key: disease, period, region

with summed as (
    select
        disease,
        start_date,
        region,
        sum(cases)::bigint as cases,
        case
            when count(sentinels) filter (where cases is not null) = count(cases)
                then sum(sentinels) filter (where cases is not null)::bigint
        end as sentinels,
        max(cases_per_sentinel) filter (where source_region = region and cases is not null) as published_rate,
        case
            when min(source) != max(source) then 'reports and area_reports'
            when min(source) = 'reports' or bool_or(source_region = region) then min(source)
            else 'area_reports of ' || count(cases) || ' of its parts'
        end as source
    from area_sources
    group by disease, start_date, region
)

select
    summed.disease,
    weeks.period,
    summed.start_date,
    summed.region,
    summed.cases,
    summed.sentinels,
    coalesce(summed.published_rate, summed.cases / nullif(summed.sentinels, 0)) as cases_per_sentinel,
    summed.source
from summed
inner join weeks on summed.start_date = weeks.start_date
