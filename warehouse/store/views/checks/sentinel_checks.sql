-- One row per finding about single sentinels' reports, in the weeks from one date to another. coded_checks explains
-- `subject`, `figure` and `plausible`.
-- Key: "check", disease, start_date, region, sentinel_id
-- Arguments: from_date, to_date
-- Internal: yes

-- A report is judged against the year before it.
with sent as materialized (
    select
        sentinel_weeks.sentinel_id,
        sentinel_weeks.disease,
        sentinel_weeks.start_date,
        sentinel_weeks.cases,
        sentinel_places.region,
        sentinel_places.outpatients
    from sentinel_weeks
    left join sentinel_places
        on
            sentinel_weeks.sentinel_id = sentinel_places.sentinel_id
            and sentinel_weeks.start_date between sentinel_places.first_week and sentinel_places.last_week
    where
        sentinel_weeks.start_date between from_date - 364 and to_date  -- noqa: RF02
        and sentinel_weeks.cases is not null
),

by_region as (
    select
        disease,
        start_date,
        region,
        count(*) as sentinels,
        sum(cases) as cases
    from sent
    group by all
),

by_week as (
    select
        disease,
        start_date,
        sum(sentinels) as sentinels,
        sum(cases) as cases
    from by_region
    group by all
),

large as (
    select
        sent.*,
        (by_week.cases - sent.cases) / nullif(by_week.sentinels - 1, 0) as mean_of_others
    from sent
    inner join by_week on sent.disease = by_week.disease and sent.start_date = by_week.start_date
    where sent.cases >= 50 and sent.start_date >= from_date  -- noqa: RF02
),

beyond_size as (
    select
        *,
        cases as figure,
        least(mean_of_others, outpatients) as plausible,
        'beyond_size' as "check",
        coded_note(
            'check.beyond_size',
            '{cases:,} cases are more than the sentinel''s {outpatients:,.0f} outpatients.',
            cases, outpatients
        ) as detail
    from large
    where cases > outpatients and outpatients > 0
),

-- An epidemic lifts all sentinels, so a count must stand out from the others' as well as from its own past.
beyond_history as (
    select
        large.sentinel_id,
        large.disease,
        large.start_date,
        large.region,
        large.cases as figure,
        max(earlier.cases) as plausible,
        'beyond_history' as "check",
        coded_note(
            'check.beyond_history',
            '{cases:,} cases are far above the sentinel''s highest count in the year before, {highest:,}.',
            large.cases, max(earlier.cases)
        ) as detail
    from large
    inner join sent as earlier
        on
            large.sentinel_id = earlier.sentinel_id
            and large.disease = earlier.disease
            and earlier.start_date between large.start_date - 364 and large.start_date - 7
    where large.cases > 10 * coalesce(large.mean_of_others, 0)
    group by large.sentinel_id, large.disease, large.start_date, large.region, large.cases, large.mean_of_others
    having
        large.cases > 10 * max(earlier.cases)
        and (
            (count(*) >= 4 and large.cases > 20 * coalesce(large.mean_of_others, 0))
            or large.cases > 100 * max(earlier.cases + 1)
        )
),

-- Silence and zeros are judged once, in the latest week that is not open.
latest as (
    select max(start_date) as start_date from active_weeks
    anti join open_weeks using (disease, start_date)  -- noqa: ST07
    where active_weeks.layout = 'reports' and active_weeks.start_date <= current_date
    having max(start_date) between from_date and to_date  -- noqa: RF02
),

closed as (
    select sentinels.sentinel_id
    from sentinels
    inner join latest on sentinels.active_to < latest.start_date + 7
),

last_year as (
    select
        sent.sentinel_id,
        sent.disease,
        arg_max(sent.region, sent.start_date) as region,
        count(*) as reports,
        sum(sent.cases) as cases,
        sum((by_region.cases - sent.cases) / nullif(by_region.sentinels - 1, 0)) as mean_of_others,
        max(max(sent.start_date)) over (partition by sent.sentinel_id) as last_report
    from sent
    inner join latest on sent.start_date between latest.start_date - 357 and latest.start_date
    inner join by_region
        on
            sent.disease = by_region.disease
            and sent.start_date = by_region.start_date
            and sent.region = by_region.region
    anti join closed on sent.sentinel_id = closed.sentinel_id
    group by sent.sentinel_id, sent.disease
),

silent as (
    select
        last_year.sentinel_id,
        any_value(last_year.region) as region,
        'silent' as "check",
        weeks.period as subject,
        coded_note(
            'check.silent',
            'The sentinel has sent nothing since {week}, while others in its region have.',
            weeks.period
        ) as detail
    from last_year
    inner join by_region
        on
            last_year.disease = by_region.disease
            and last_year.region = by_region.region
            and last_year.last_report < by_region.start_date
    inner join latest on by_region.start_date <= latest.start_date
    inner join weeks on last_year.last_report = weeks.start_date
    group by last_year.sentinel_id, weeks.period
    having count(distinct by_region.start_date) >= 4
),

only_zeros as (
    select
        sentinel_id,
        any_value(region) as region,
        'only_zeros' as "check",
        '' as subject,
        coded_note(
            'check.only_zeros',
            'The sentinel''s {reports:,} reports in the past year are all 0, '
            || 'while others in its region had {others:,.0f} cases each.',
            sum(reports), sum(mean_of_others)
        ) as detail
    from last_year
    group by sentinel_id
    having sum(cases) = 0 and max(reports) >= 8 and sum(mean_of_others) >= 50
),

-- Once for each sentinel, in the last week that it reported although the roster has it retired.
retired as (
    select
        sentinel_weeks.sentinel_id,
        sentinels.region,
        max(sentinel_weeks.start_date) as start_date,
        'retired' as "check",
        sentinels.active_to::varchar as subject,
        coded_note(
            'check.retired',
            'The roster says that the sentinel left on {day}, yet it has reported since. Those reports count.',
            sentinels.active_to
        ) as detail
    from sentinel_weeks
    inner join sentinels on sentinel_weeks.sentinel_id = sentinels.sentinel_id
    where
        sentinel_weeks.start_date > sentinels.active_to
        and sentinel_weeks.start_date >= from_date  -- noqa: RF02
        and sentinel_weeks.cases is not null
    group by sentinel_weeks.sentinel_id, sentinels.region, sentinels.active_to
),

published as (
    select
        disease,
        start_date,
        region,
        sum(cases) as cases,
        max(sentinels) as sentinels
    from area_reports
    where start_date between from_date and to_date and not in_progress
    group by all
),

-- Fewer sentinels explain fewer cases, so each side is then taken per sentinel, with more room for chance.
sources_disagree as (
    select
        published.disease,
        published.start_date,
        published.region,
        'sources_disagree' as "check",
        published.cases as figure,
        coded_note(
            'check.sources_disagree',
            'The area report has {published:,} cases, '
            || 'and the reports of {sentinels:,} of its sentinels add up to {summed:,}.',
            published.cases, by_region.sentinels, by_region.cases
        ) as detail
    from published
    inner join by_region
        on
            published.disease = by_region.disease
            and published.start_date = by_region.start_date
            and published.region = by_region.region
    anti join open_weeks
        on
            published.disease = open_weeks.disease
            and published.start_date = open_weeks.start_date
            and published.region = open_weeks.region
            and open_weeks.layout = 'reports'
    where
        abs(published.cases - by_region.cases) > greatest(5, 0.1 * published.cases)
        and not coalesce(
            by_region.sentinels < published.sentinels
            and by_region.cases < published.cases
            and (by_region.cases + 1) / (published.cases * by_region.sentinels / published.sentinels + 1)
            between 1 / 3 and 3,
            false
        )
),

found as (
    select * from beyond_size
    union all by name
    select beyond_history.* from beyond_history
    anti join beyond_size
        on
            beyond_history.sentinel_id = beyond_size.sentinel_id
            and beyond_history.disease = beyond_size.disease
            and beyond_history.start_date = beyond_size.start_date
    union all by name
    select
        silent.*,
        latest.start_date
    from silent
    cross join latest
    union all by name
    select
        only_zeros.*,
        latest.start_date
    from only_zeros
    cross join latest
    union all by name
    select * from retired
    union all by name
    select * from sources_disagree
)

select
    "check",
    disease,
    region,
    start_date,
    sentinel_id,
    detail,
    subject,
    figure,
    plausible
from found
