-- One row per survey and stratum (region and institution type): all the institutions that estimates refer to.
-- Loaded totals take precedence over sums of institutions. A total that has subtotals leaves only its remainder.
-- Key: survey_year, region, institution_type
-- Materialized: table

-- Regions lie in one another as they did when the survey's year began.
with lineages as materialized (
    select
        strata.*,
        terms.ancestor,
        terms.distance
    from strata
    inner join region_ancestor_terms as terms
        on
            strata.region = terms.region
            and make_date(strata.survey_year, 1, 4) between terms.first_week and terms.last_week
),

totals as (
    select
        lineages.survey_year,
        lineages.region,
        lineages.institution_type,
        lineages.institutions,
        lineages.outpatients,
        arg_min(above.region, lineages.distance) as parent_total
    from lineages
    left join strata as above
        on
            if(lineages.distance > 0, lineages.ancestor, null) = above.region
            and lineages.survey_year = above.survey_year
            and lineages.institution_type = above.institution_type
    group by all
),

remainders as (
    select
        totals.survey_year,
        totals.region,
        totals.institution_type,
        (totals.institutions - coalesce(sum(subtotals.institutions), 0))::bigint as institutions,
        totals.outpatients - coalesce(sum(subtotals.outpatients), 0) as outpatients
    from totals
    left join totals as subtotals
        on
            totals.region = subtotals.parent_total
            and totals.survey_year = subtotals.survey_year
            and totals.institution_type = subtotals.institution_type
    group by totals.survey_year, totals.region, totals.institution_type, totals.institutions, totals.outpatients
),

summed as (
    select
        survey_year,
        region,
        institution_type,
        count(*) as institutions,
        coalesce(sum(outpatients), 0) as outpatients,
        count(*) - count(outpatients) as blank_outpatients,
        'institutions' as source,
        max(outpatients) as largest_outpatients
    from institutions
    group by all
),

under_a_total as (
    select
        totals.survey_year,
        terms.region,
        totals.institution_type
    from totals
    inner join region_ancestor_terms as terms
        on
            totals.region = terms.ancestor
            and make_date(totals.survey_year, 1, 4) between terms.first_week and terms.last_week
)

select
    *,
    0::bigint as blank_outpatients,
    'strata' as source,
    null::double as largest_outpatients
from remainders
where institutions != 0
union all
select summed.* from summed
anti join under_a_total
    on
        summed.survey_year = under_a_total.survey_year
        and summed.region = under_a_total.region
        and summed.institution_type = under_a_total.institution_type
