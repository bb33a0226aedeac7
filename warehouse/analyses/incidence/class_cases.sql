-- One row per class, week and domain with cases, other than the total: the sums over its sentinels.
-- A domain's number is the sum of its sex's and its age group's, and `all` is 0 in both.

with numbered as not materialized (
    select
        member,
        week,
        getvariable('sex_domains')[cell]::smallint as sex_domain,
        getvariable('age_domains')[cell]::smallint as age_domain,
        cases::double as cases
    from query_table(getvariable('cells'))
    where cases != 0
),

-- By sentinel and week. Cells need no adding up unless a domain `merges` several.
by_domain as (
    select
        member,
        week,
        sex_domain + age_domain as domain,
        cases
    from numbered
    where not getvariable('merges')
    union all
    select
        member,
        week,
        sex_domain + age_domain as domain,
        sum(cases) as cases
    from numbered
    where getvariable('merges')
    group by all
    union all
    select
        member,
        week,
        sex_domain as domain,
        sum(cases) as cases
    from numbered
    group by all
    union all
    select
        member,
        week,
        age_domain as domain,
        sum(cases) as cases
    from numbered
    group by all
)

select
    members.class,
    by_domain.week,
    by_domain.domain,
    sum(by_domain.cases) as y,
    sum(by_domain.cases * by_domain.cases) as y2,
    sum(by_domain.cases * members.outpatients) as xy
from by_domain
inner join estimator_members as members
    on by_domain.member = members.member and members.survey_year = getvariable('survey_year')
group by members.class, by_domain.week, by_domain.domain
