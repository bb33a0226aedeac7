-- One row per disease, kind of report, open week and region. A week is open for a top region, and all regions inside
-- it, if it is later than the last week in which enough of the usual number reported. `affects_counts` marks at most
-- one row, of a kind that the week's counts rest on. A week of `reports` also waits for its estimate alone, while a
-- whole institution type is missing.
-- Key: disease, layout, start_date, region
-- Internal: yes
-- Materialized: table

with least_share as (
    select coalesce(max(settings.value)::double, 0.5) as least_part from settings
    where settings.setting = 'min_completeness'
),

judged as materialized (
    select
        counted.*,
        awaited.institution_type,
        awaited.parent,
        counted.has_own_total or counted.reported >= least_share.least_part * counted.usual - 1e-9 as is_enough
    from week_completeness as counted
    cross join least_share
    left join awaited_types as awaited
        on
            counted.layout = 'reports'
            and least_share.least_part > 0
            and counted.disease = awaited.disease
            and counted.top_region = awaited.top_region
            and counted.start_date = awaited.start_date
),

-- A stray report for a far later week must not make the real ones too old to be open.
horizon as (
    select coalesce(max(start_date) filter (where had_begun), max(start_date)) - 56 as first_week
    from judged
    where is_enough
),

unfinished as (
    select
        judged.*,
        not bool_or(judged.is_enough) over latest_first
        -- A later week closes the counts whichever kind of report fills it.
        and judged.start_date >= coalesce(
            max(judged.start_date) filter (where judged.is_enough) over of_series,
            judged.start_date
        ) as has_too_few
    from judged
    inner join horizon on judged.start_date >= horizon.first_week
    window
        of_series as (partition by judged.disease, judged.top_region),
        latest_first as (
            partition by judged.disease, judged.layout, judged.top_region order by judged.start_date desc
        )
    qualify not bool_or(judged.is_enough and judged.institution_type is null) over latest_first
),

with_use as (
    select
        unfinished.*,
        unfinished.has_too_few and (
            coalesce(length(if(unfinished.layout = 'reports', tops.unit_regions, tops.area_regions)) > 0, false)
            or (unfinished.layout = 'area_reports' and tops.cases is null)
        ) as is_used
    from unfinished
    left join area_weeks as tops
        on
            unfinished.disease = tops.disease
            and unfinished.start_date = tops.start_date
            and unfinished.top_region = tops.region
)

select
    with_use.disease,
    with_use.layout,
    with_use.start_date,
    terms.region,
    with_use.top_region,
    with_use.is_used and row_number() over (
        partition by with_use.disease, with_use.start_date, terms.region
        order by with_use.is_used desc, with_use.layout desc
    ) = 1 as affects_counts,
    case
        when with_use.is_enough
            then coded_note(
                'open.awaited_type', 'No estimate yet: no sentinel of the type {type} in {region} has reported.',
                with_use.institution_type, with_use.parent
            )
        when not with_use.is_used
            then coded_note('open.no_estimate', 'No estimate yet: too few sentinels have reported singly.')
        when with_use.layout = 'reports'
            then coded_note(
                'open.sentinels',
                'The week is still open: {reported:,} of the usual {usual:,} sentinels reported so far.',
                with_use.reported, round(with_use.usual)::bigint
            )
        else coded_note(
            'open.regions', 'The week is still open: {reported:,} of the usual {usual:,} regions reported so far.',
            with_use.reported, round(with_use.usual)::bigint
        )
    end as note
from with_use
inner join region_ancestor_terms as terms
    on
        with_use.top_region = terms.top_region
        and terms.distance = 0
        and with_use.start_date between terms.first_week and terms.last_week
-- Area reports that the counts do not rest on hold nothing up.
where with_use.is_used or with_use.layout = 'reports'
