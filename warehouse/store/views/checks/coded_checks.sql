-- One row per finding in the weeks from one date to another, accepted or not, with its detail as a coded note.
-- A check gives the doubted `figure` and, if it is a count of cases, a `plausible` one to put in its place. A finding
-- that is not about one week has a `subject` instead, which keeps its identifier the same from week to week.
-- `total` is the top region's estimate, count or rate, and `excess` what it would lose with the plausible count.
-- Key: finding
-- Arguments: from_date, to_date
-- Internal: yes

with weeks_ahead as (
    select distinct
        disease,
        start_date
    from active_weeks
    where start_date > current_date
    union all
    select distinct
        null as disease,
        start_date
    from lab_reports
    where start_date > current_date
),

issues_ahead as (
    -- A day's grace, for an issue from another time zone.
    select
        weeks.start_date,
        loads.load_id::varchar as subject,
        coded_note(
            'check.future_issue',
            'Load {load} ({file}) has the issue date {day}, which is in the future.',
            loads.load_id, loads.file_name, loads.issued
        ) as detail
    from loads
    semi join active_loads on loads.load_id = active_loads.load_id
    left join weeks on loads.issued between weeks.start_date and weeks.end_date
    where loads.issued > current_date + 1
),

counts as materialized (
    select * from expected_counts(from_date, to_date)
),

jumps as (
    select
        disease,
        region,
        start_date,
        sentinel_id,
        'jump' as "check",
        coded_note(
            'check.jump',
            '{cases:,} cases were reported, where recent weeks and the other reports suggest about {expected:,.0f}.',
            cases, expected
        ) as detail,
        cases as figure,
        expected as plausible
    from counts
    where is_jump
),

found as (
    select * from jumps
    union all by name
    select * from sentinel_checks(from_date, to_date)
    union all by name
    select * from area_checks(from_date, to_date)
    union all by name
    select
        *,
        'sentinel_step' as "check"
    from sentinel_steps(from_date, to_date)
    union all by name
    select
        *,
        'future' as "check",
        coded_note('check.future_week', 'There are figures for this week, which has not begun.') as detail
    from weeks_ahead
    union all by name
    select
        *,
        'future' as "check"
    from issues_ahead
),

-- Four checks doubt a single count. It has one finding, whichever of them make it. An identifier starts with a
-- letter, so that no spreadsheet takes it for a number.
identified as (
    select
        *,
        "check" in ('beyond_size', 'beyond_history', 'spike', 'jump') as is_of_count,
        'f' || left(md5(concat_ws(
            '|', if(is_of_count, 'count', "check"), disease, coalesce(sentinel_id, region),
            coalesce(subject, start_date::varchar)
        )), 9) as finding
    from found
    where coalesce(start_date, to_date) between from_date and to_date
    qualify row_number() over (partition by finding order by "check" = 'jump', "check") = 1
),

tops as (
    select
        region,
        arg_max(top_region, last_week) as top_region
    from region_ancestor_terms
    group by region
),

measured as (
    select
        identified.*,
        coalesce(counts.top_region, terms.top_region) as top_region,
        case
            when identified.is_rate then 'rate'
            when counts.is_estimated then 'estimate'
            else 'reported cases'
        end as measure,
        -- Rates are not added up, so only a top region's own moves its figure.
        if(identified.is_rate, if(identified.region = terms.top_region, identified.figure, null), counts.total)
            as total,
        if(identified.is_rate, 1, counts.weight) * (identified.figure - if(
            identified.is_of_count and counts.expected < identified.figure, counts.expected, identified.plausible
        )) as excess,
        coalesce(counts.is_in_total, true) and not starts_with(identified."check", 'parts_') as is_in_total
    from identified
    left join counts
        on
            identified.disease = counts.disease
            and identified.start_date = counts.start_date
            and coalesce(identified.sentinel_id, identified.region) = coalesce(counts.sentinel_id, counts.region)
            and (identified.sentinel_id is null) = (counts.sentinel_id is null)
    left join tops as terms on identified.region = terms.region
)

select
    measured."check",
    measured.disease,
    measured.region,
    weeks.period,
    measured.sentinel_id,
    measured.detail,
    measured.finding,
    abs(measured.excess) / measured.total as effect,
    measured.figure::double as figure,
    measured.excess,
    measured.top_region,
    measured.total,
    measured.measure,
    measured.is_in_total
from measured
left join weeks on measured.start_date = weeks.start_date
