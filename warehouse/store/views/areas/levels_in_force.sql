-- One row per disease, region and span of weeks, with the alert levels that apply there and then.
-- Key: disease, region, first_week
-- Internal: yes
-- Materialized: table

-- The levels of a region, in the order in which they are tried: the nearest region's first, and of those the latest.
with candidates as (
    select
        alert_levels.* exclude (region),  -- noqa: RF02
        terms.region,
        terms.last_week,
        greatest(terms.first_week, weeks.start_date) as first_week,
        row_number() over (order by terms.distance asc, alert_levels.from_week desc nulls last) as place
    from alert_levels
    inner join region_ancestor_terms as terms on alert_levels.region = terms.ancestor
    left join weeks on alert_levels.from_week = weeks.period
),

-- The choice can change only where some levels begin or end.
changes as (
    select distinct
        disease,
        region,
        unnest([first_week, last_week + 1]) as first_week
    from candidates
),

spans as (
    select
        *,
        lead(first_week) over (partition by disease, region order by first_week) - 1 as last_week
    from changes
)

select candidates.* replace (spans.first_week as first_week, spans.last_week as last_week)  -- noqa: AM04
from spans
inner join candidates
    on
        spans.disease = candidates.disease
        and spans.region = candidates.region
        and spans.first_week between candidates.first_week and candidates.last_week
qualify candidates.place = min(candidates.place) over (partition by spans.disease, spans.region, spans.first_week)
