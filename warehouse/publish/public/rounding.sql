-- One row per disease, week and region, totals too: the step that its estimate is rounded to.
-- An estimate is cases times weights, so beside a total of cases it would be a second equation for those withheld. The
-- step is a power of ten that hides min_cases cases at the heaviest weight: its own, its total's or a withheld one's.

with weekly as (
    select
        full_bi_weekly_totals.*,
        full_bi_weekly_totals.region as top_region,
        true as is_shared
    from full_bi_weekly_totals
    union all by name
    select
        full_bi_weekly_regions.*,
        full_bi_weekly_regions.rowid in (
            select withheld.row_number from withheld
            where withheld.kind = 'regions'
        ) as is_shared
    from full_bi_weekly_regions
),

-- The weight comes from all of a region's weeks, so the step says nothing of this week's count.
weighed as (
    select
        disease,
        period,
        season,
        region,
        top_region,
        is_shared,
        sum(estimate) filter (where reported_cases > 0 and sentinels > 0) over series
        / sum(reported_cases / sentinels) filter (where estimate > 0 and sentinels > 0) over series
        / greatest(sentinels, 1) as weight
    from weekly
    where not is_open
    window series as (partition by disease, region, region = top_region and is_remainder is null)
    qualify count(estimate) over (partition by disease) > 0
),

shared as (
    select
        *,
        max(weight) filter (where is_shared) over (partition by disease, period, top_region) as shared_weight
    from weighed
)

select
    disease,
    period,
    season,
    region,
    max(10 ** ceil(log10(getvariable('min_cases') * greatest(weight, shared_weight, 1)))) as step
from shared
group by all
