-- One row per disease, region and season: when its epidemic began, peaked and ended, as far as its weeks have come.
-- It is not graded if more than two weeks do not compare with its thresholds. The note counts such weeks, and goes on
-- with that of the thresholds.
-- Key: disease, region, season

with figures as (
    select
        graded_weeks.*,
        thresholds.post_epidemic,
        thresholds.note as thresholds_note,
        count(graded_weeks.differs_in) over in_season as unlike_weeks,
        -- A holiday can push a single week of an epidemic below the threshold.
        lead(graded_weeks.figure) over in_time > greatest(thresholds.epidemic, thresholds.post_epidemic)
        and lead(graded_weeks.start_date) over in_time = graded_weeks.start_date + 7 as rebounds,
        first_value(graded_weeks.period) over by_height as peak_week
    from graded_weeks
    left join thresholds
        on
            graded_weeks.disease = thresholds.disease
            and graded_weeks.region = thresholds.region
            and graded_weeks.season = thresholds.season
    where graded_weeks.figure is not null or graded_weeks.differs_in is not null
    window
        in_season as (partition by graded_weeks.disease, graded_weeks.region, graded_weeks.season),
        in_time as (in_season order by graded_weeks.period),
        by_height as (in_season order by graded_weeks.figure desc nulls last, graded_weeks.period asc)
),

graded as (
    select
        disease,
        region,
        season,
        peak_week,
        min(period) filter (where level_order > 0) as onset_week,
        max(figure) as peak_figure,
        max(level) filter (where period = peak_week) as peak_level,
        min(start_date) filter (where period > peak_week and figure <= post_epidemic and rebounds is not true)
            as fell_on
    from figures
    where unlike_weeks <= 2 and figure is not null
    group by disease, region, season, peak_week
),

seasons as (
    select
        disease,
        region,
        season,
        max(graded_on) filter (where period = peak_week) as graded_on,
        count(figure) as weeks,
        concat_ws(
            ' ',
            coded_note(
                'level.ungraded_weeks', 'Weeks that could not be graded: {weeks}.', nullif(count(differs_in), 0)
            ).text,
            max(thresholds_note)
        ) as note
    from figures
    group by disease, region, season
)

select
    seasons.disease,
    seasons.region,
    seasons.season,
    graded.onset_week,
    graded.peak_week,
    weeks.period as end_week,
    graded.peak_figure,
    seasons.graded_on,
    graded.peak_level,
    case
        when graded.peak_level is null then 'not graded'
        when graded.onset_week is null then 'no epidemic'
        when graded.fell_on is null then 'epidemic'
        else 'ended'
    end as phase,
    seasons.weeks,
    nullif(seasons.note, '') as note
from seasons
left join graded
    on seasons.disease = graded.disease and seasons.region = graded.region and seasons.season = graded.season
left join weeks on if(graded.onset_week is null, null, graded.fell_on - 7) = weeks.start_date
