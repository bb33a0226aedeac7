-- One row per sentinel, disease and week with a count, from one date to another: how many cases of the ratio estimate
-- each of its cases makes. That is ξ/Σx of its stratum, plus the same for the strata that borrow from its pool.
-- `weight` is NULL for a report that the ratio method cannot use.
-- Key: sentinel_id, disease, start_date
-- Arguments: from_date, to_date
-- Internal: yes

with sent as materialized (
    select
        sentinel_weeks.sentinel_id,
        sentinel_weeks.disease,
        sentinel_weeks.start_date,
        sentinel_weeks.cases,
        members.region as stratum_region,
        members.institution_type,
        members.outpatients
    from sentinel_weeks
    inner join sampled_reporters as members
        on
            sentinel_weeks.reporter_key = members.reporter_key
            and sentinel_weeks.start_date between members.first_week and members.last_week
    where sentinel_weeks.start_date between from_date and to_date and sentinel_weeks.cases is not null  -- noqa: RF02
),

samples as (
    select
        disease,
        start_date,
        stratum_region,
        institution_type,
        sum(outpatients) as sum_x
    from sent
    group by all
),

report_weeks as (
    select distinct
        disease,
        start_date
    from samples
),

parents as (
    select distinct
        report_weeks.start_date,
        terms.region,
        terms.ancestor
    from report_weeks
    inner join region_ancestor_terms as terms on report_weeks.start_date between terms.first_week and terms.last_week
    where terms.distance = 1
),

frames as (
    select
        report_weeks.disease,
        report_weeks.start_date,
        frames.region,
        frames.institution_type,
        frames.outpatients as xi,
        coalesce(parents.ancestor, frames.region) as pool_region
    from report_weeks
    inner join frame_in_force as frames on report_weeks.start_date between frames.first_week and frames.last_week
    inner join disease_types
        on
            report_weeks.disease = disease_types.disease
            and frames.institution_type = disease_types.institution_type
            and report_weeks.start_date between disease_types.first_week and disease_types.last_week
    left join parents on frames.region = parents.region and report_weeks.start_date = parents.start_date
),

weights as (
    select
        frames.disease,
        frames.start_date,
        frames.region,
        frames.institution_type,
        frames.xi / samples.sum_x
        + coalesce(sum(frames.xi) filter (where samples.sum_x is null) over pool / sum(samples.sum_x) over pool, 0)
            as weight
    from frames
    left join samples
        on
            frames.disease = samples.disease
            and frames.start_date = samples.start_date
            and frames.region = samples.stratum_region
            and frames.institution_type = samples.institution_type
    window pool as (partition by frames.disease, frames.start_date, frames.pool_region, frames.institution_type)
)

select
    sent.*,
    if(sent.outpatients is null, null, weights.weight) as weight
from sent
left join weights
    on
        sent.disease = weights.disease
        and sent.start_date = weights.start_date
        and sent.stratum_region = weights.region
        and sent.institution_type = weights.institution_type
