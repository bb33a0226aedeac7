-- One row per disease, region and week, from one date to another, in which the number of reporting sentinels steps up
-- or down: each of four weeks from then on lies beyond each of the four weeks before. A dip over a holiday is no step.
-- Nor are late reports: a count of those who have reported steps down only once all four weeks are there.
-- Key: disease, start_date, region
-- Arguments: from_date, to_date
-- Internal: yes

-- Where the number is only implied, one disease speaks for all that share its sentinels.
with counted as (
    select
        disease,
        start_date,
        region,
        sentinels as fewest,
        sentinels as most,
        true as may_be_late
    from weekly_series
    where start_date between from_date - 35 and to_date + 28 and sentinels is not null and not (in_progress or is_open)
    union all
    select
        coalesce(leaders.disease, bounds.sentinel_group) as disease,
        bounds.start_date,
        bounds.region,
        bounds.fewest_sentinels as fewest,
        coalesce(bounds.most_sentinels, 1000000000) as most,
        false as may_be_late
    from sentinel_bounds as bounds
    left join sentinel_groups as leaders on bounds.sentinel_group = leaders.sentinel_group and leaders.is_commonest
    where bounds.start_date between from_date - 35 and to_date + 28  -- noqa: RF02
),

compared as (
    select
        *,
        count(*) over before as weeks_before,
        count(*) over onwards as weeks_onwards,
        min(fewest) over before as fewest_before,
        max(most) over before as most_before,
        min(fewest) over onwards as fewest_onwards,
        max(most) over onwards as most_onwards,
        lag((fewest + most) // 2) over series as previous
    from counted
    window
        series as (partition by disease, region order by start_date),
        before as (series range between interval 28 days preceding and interval 7 days preceding),
        onwards as (series range between current row and interval 21 days following)
),

-- The numbers of a region inside another are smaller, and move more by chance.
steps as (
    select
        compared.*,
        terms.top_region,
        if(terms.top_region = compared.region, 0.1, 0.25) as least_step
    from compared
    inner join region_ancestor_terms as terms
        on
            compared.region = terms.region
            and terms.distance = 0
            and compared.start_date between terms.first_week and terms.last_week
    where
        compared.weeks_before >= 2
        and compared.most < 1.2 * compared.fewest
        and (
            (
                compared.fewest_before - compared.most_onwards >= greatest(5, least_step * compared.fewest_before)
                and (compared.weeks_onwards = 4 or not compared.may_be_late)
            )
            or compared.fewest_onwards - compared.most_before >= greatest(5, least_step * compared.fewest_onwards)
        )
)

select
    steps.disease,
    steps.start_date,
    steps.region,
    coded_note(
        'check.sentinel_step',
        'The number of reporting sentinels went from about {before:,} to {after:,}.',
        if(steps.previous < 1.2 * steps.fewest_before, steps.previous, steps.fewest_before),
        (steps.fewest + steps.most) // 2
    ) as detail
from steps
where
    steps.start_date between from_date and to_date  -- noqa: RF03
    -- A step of the whole country is told once.
    and not exists (
        select 1 from steps as whole
        where
            steps.disease = whole.disease
            and steps.top_region = whole.region
            and steps.region != whole.region
            and abs(steps.start_date - whole.start_date) <= 7
    )
