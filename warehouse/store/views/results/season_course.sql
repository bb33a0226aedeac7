-- One row per disease, region and season: when its epidemic began, peaked and ended, as far as its weeks have come.
-- The note is that of the season's thresholds.
-- Key: disease, region, season

with figures as (
    select
        weekly_levels.*,
        thresholds.post_epidemic,
        thresholds.note,
        -- A holiday can push a single week of an epidemic below the threshold.
        lead(weekly_levels.figure) over in_time > greatest(thresholds.epidemic, thresholds.post_epidemic) as rebounds,
        first_value(weekly_levels.period) over by_height as peak_week
    from weekly_levels
    left join thresholds
        on
            weekly_levels.disease = thresholds.disease
            and weekly_levels.region = thresholds.region
            and weekly_levels.season = thresholds.season
    where weekly_levels.figure is not null
    window
        in_season as (partition by weekly_levels.disease, weekly_levels.region, weekly_levels.season),
        in_time as (in_season order by weekly_levels.period),
        by_height as (in_season order by weekly_levels.figure desc, weekly_levels.period asc)
),

seasons as (
    select
        disease,
        region,
        season,
        peak_week,
        min(period) filter (where level_order > 0) as onset_week,
        max(figure) as peak_figure,
        max(level) filter (where period = peak_week) as peak_level,
        max(graded_on) filter (where period = peak_week) as graded_on,
        min(start_date) filter (where period > peak_week and figure <= post_epidemic and rebounds is not true)
            as fell_on,
        count(*) as weeks,
        max(note) as note
    from figures
    group by disease, region, season, peak_week
)

select
    seasons.disease,
    seasons.region,
    seasons.season,
    seasons.onset_week,
    seasons.peak_week,
    weeks.period as end_week,
    seasons.peak_figure,
    seasons.graded_on,
    seasons.peak_level,
    case
        when seasons.peak_level is null then 'not graded'
        when seasons.onset_week is null then 'no epidemic'
        when seasons.fell_on is null then 'epidemic'
        else 'ended'
    end as phase,
    seasons.weeks,
    seasons.note
from seasons
left join weeks on seasons.fell_on - 7 = weeks.start_date and seasons.onset_week is not null
