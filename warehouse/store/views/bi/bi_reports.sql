-- One row per disease, week and region with a count or a rate. A top region such as US-HHS1 is another way of dividing
-- the country whose code it starts with, so it and its subregions are left out of each week in which that has a figure.
-- Key: disease, period, region
-- Internal: yes

with placed as (
    select
        area_weekly.disease,
        area_weekly.period,
        area_weekly.start_date,
        area_weekly.region,
        terms.top_region,
        area_weekly.cases,
        area_weekly.sentinels,
        area_weekly.rate,
        area_weekly.rate_unit,
        area_weekly.note
    from area_weekly
    inner join region_ancestor_terms as terms
        on area_weekly.region = terms.region and area_weekly.start_date between terms.first_week and terms.last_week
    where terms.distance = 0 and (area_weekly.cases is not null or area_weekly.rate is not null)
),

countries as (
    select
        disease,
        start_date,
        region || '-' as code_start
    from placed
    where region = top_region
)

select placed.* from placed
anti join countries
    on
        placed.disease = countries.disease
        and placed.start_date = countries.start_date
        and regexp_extract(placed.top_region, '^[^-]*-') = countries.code_start
