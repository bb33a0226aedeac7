-- One row per disease, region, season and method: the estimate against insurance claims, over the weeks that the
-- claims cover (Table 3 of Kawado et al. 2018), as of the last refresh.
-- Key: disease, region, season, method

with methods as (
    select unnest(['ratio', 'expansion']) as method
),

summed as (
    select
        claims.disease,
        claims.region,
        claims.season,
        methods.method,
        claims.patients,
        claims.coverage,
        min(weeks.period) as from_week,
        max(weeks.period) as to_week,
        -- A week whose figure is withheld had reports, so leaving it out would understate the sum.
        min(estimates.period) filter (where estimates.estimate is null) as withheld_week,
        case when count(estimates.estimate) = count(estimates.period) then sum(estimates.estimate) end as estimate,
        count(estimates.estimate) as weeks,
        count(*) as claimed_weeks,
        claims.patients / claims.coverage as claims_estimate
    from claims
    cross join methods
    inner join weeks
        on
            claims.season = weeks.season
            and weeks.period between coalesce(claims.from_week, '0') and coalesce(claims.to_week, '9')
    left join incidence_estimates as estimates
        on
            claims.disease = estimates.disease
            and claims.region = estimates.region
            and weeks.period = estimates.period
            and methods.method = estimates.method
            and estimates.sex = 'all'
            and estimates.age_group = 'all'
    group by claims.disease, claims.region, claims.season, methods.method, claims.patients, claims.coverage
)

select
    * exclude (claimed_weeks, withheld_week),
    estimate / nullif(claims_estimate, 0) as overestimation,
    (case
        when withheld_week is not null
            then
                coded_note(
                    'claims.withheld_week',
                    'No estimate: incidence_estimates withholds {week}, and says why.',
                    withheld_week
                )
        when weeks < claimed_weeks then coded_note(
            'claims.missing_weeks', 'Only {estimated} of the {claimed} weeks have an estimate.', weeks, claimed_weeks
        )
    end).text as note
from summed
