-- One row per disease, week or season, and region that has an estimate by the ratio method which the regions inside it
-- do not account for. With such regions, `estimate` is what they leave over. So the rows add up to the top region's.
-- Key: disease, period, region
-- Internal: yes

with estimates as (
    select
        disease,
        period,
        end_date - 6 as last_week,
        region,
        estimate
    from incidence_estimates
    where period_type != 'year' and method = 'ratio' and sex = 'all' and age_group = 'all' and estimate is not null
),

-- The nearest region above may have no estimate, although one further up has.
held as (
    select
        part.disease,
        part.period,
        any_value(part.estimate) as estimate,
        arg_min(terms.ancestor, terms.distance) as holder
    from estimates as part
    inner join region_ancestor_terms as terms
        on part.region = terms.region and part.last_week between terms.first_week and terms.last_week
    inner join estimates as whole
        on part.disease = whole.disease and part.period = whole.period and terms.ancestor = whole.region
    where terms.distance > 0
    group by part.disease, part.period, part.region
),

inside as (
    select
        disease,
        period,
        holder as region,
        sum(estimate order by estimate) as estimate
    from held
    group by all
)

select
    estimates.disease,
    estimates.period,
    estimates.region,
    estimates.estimate - coalesce(inside.estimate, 0) as estimate,
    inside.estimate is not null as is_remainder
from estimates
left join inside
    on estimates.disease = inside.disease and estimates.period = inside.period and estimates.region = inside.region
-- A difference in the tenth digit is the rounding of a sum.
where inside.estimate is null or abs(estimates.estimate - inside.estimate) > 1e-9 * estimates.estimate
