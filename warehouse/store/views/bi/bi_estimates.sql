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
nested as (
    select
        below.disease,
        below.period,
        any_value(below.estimate) as estimate,
        arg_min(terms.ancestor, terms.distance) as container
    from estimates as below
    inner join region_ancestor_terms as terms
        on below.region = terms.region and below.last_week between terms.first_week and terms.last_week
    inner join estimates as above
        on below.disease = above.disease and below.period = above.period and terms.ancestor = above.region
    where terms.distance > 0
    group by below.disease, below.period, below.region
),

inside as (
    select
        disease,
        period,
        container as region,
        sum(estimate order by estimate) as estimate
    from nested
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
