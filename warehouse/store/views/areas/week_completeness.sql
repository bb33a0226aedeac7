-- One row per disease, kind of report, top region and recent week: how many sentinels, or regions, have reported, and
-- how many usually do. Usual is the median of up to eight earlier weeks, less those that the roster has retired since.
-- Key: disease, layout, top_region, start_date
-- Internal: yes

with areas as (
    select
        disease,
        start_date,
        region
    from area_reports
    where cases is not null
    union all
    select
        disease,
        start_date,
        region
    from area_weeks
    where cases is null and rate is not null
),

senders as (
    select
        recent_weeks.*,
        places.region,
        sentinels.active_to
    from sentinel_weeks
    inner join recent_weeks
        on sentinel_weeks.disease = recent_weeks.disease and sentinel_weeks.start_date = recent_weeks.start_date
    inner join sentinel_places as places
        on
            sentinel_weeks.sentinel_id = places.sentinel_id
            and sentinel_weeks.start_date between places.first_week and places.last_week
    left join sentinels on sentinel_weeks.sentinel_id = sentinels.sentinel_id
    where recent_weeks.layout = 'reports' and sentinel_weeks.cases is not null
    union all by name
    select distinct
        recent_weeks.*,
        areas.region
    from areas
    inner join recent_weeks on areas.disease = recent_weeks.disease and areas.start_date = recent_weeks.start_date
    where recent_weeks.layout = 'area_reports'
),

subregions as (
    select
        ancestor as region,
        max(parts) as parts
    from region_paths
    group by ancestor
),

-- A top region's own report stands for all its subregions.
by_retirement as materialized (
    select
        senders.* exclude (region),  -- noqa: RF02
        terms.top_region,
        bool_or(senders.layout = 'area_reports' and senders.region = terms.top_region) as has_own_total,
        if(has_own_total, greatest(count(*) - 1, max(subregions.parts), 1), count(*)) as reported
    from senders
    inner join region_ancestor_terms as terms
        on senders.region = terms.region and senders.start_date between terms.first_week and terms.last_week
    left join subregions on terms.top_region = subregions.region
    where terms.distance = 0
    group by
        senders.disease, senders.layout, senders.start_date, senders.had_begun, senders.is_recent, senders.active_to,
        terms.top_region
),

counted as (
    select
        disease,
        layout,
        top_region,
        start_date,
        had_begun,
        sum(reported)::bigint as reported,
        bool_or(has_own_total) as has_own_total
    from by_retirement
    where is_recent
    group by all
),

earlier as (
    select
        counted.*,
        coalesce(sum(past.reported) filter (
            where not coalesce(past.active_to between past.start_date and counted.start_date - 1, false)
        ), 0) as reported_then,
        past.start_date as earlier_week
    from counted
    inner join by_retirement as past
        on
            counted.disease = past.disease
            and counted.layout = past.layout
            and counted.top_region = past.top_region
            and counted.start_date >= past.start_date
    group by all
),

-- A week counts as the ninth of its own history, so that a series' first week has a row too.
last_nine as (
    select * from earlier
    qualify row_number() over (partition by disease, layout, top_region, start_date order by earlier_week desc) <= 9
)

select
    * exclude (reported_then, earlier_week),
    coalesce(median(reported_then) filter (where earlier_week < start_date), 0) as usual
from last_nine
group by all
