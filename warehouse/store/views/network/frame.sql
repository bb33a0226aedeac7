-- One row per survey and stratum (region and institution type): all the institutions that estimates stand for.
-- Loaded totals take precedence over sums of institutions. A total beside its parts leaves only its remainder.
-- Key: survey_year, region, institution_type

with totals as (
    select
        strata.survey_year,
        strata.region,
        strata.institution_type,
        strata.institutions,
        strata.outpatients,
        arg_min(above.region, region_ancestors.distance) as part_of
    from strata
    inner join region_ancestors on strata.region = region_ancestors.region
    left join strata as above
        on
            region_ancestors.ancestor = above.region
            and region_ancestors.distance > 0
            and strata.survey_year = above.survey_year
            and strata.institution_type = above.institution_type
    group by all
),

remainders as (
    select
        totals.survey_year,
        totals.region,
        totals.institution_type,
        (totals.institutions - coalesce(sum(parts.institutions), 0))::bigint as institutions,
        totals.outpatients - coalesce(sum(parts.outpatients), 0) as outpatients
    from totals
    left join totals as parts
        on
            totals.region = parts.part_of
            and totals.survey_year = parts.survey_year
            and totals.institution_type = parts.institution_type
    group by totals.survey_year, totals.region, totals.institution_type, totals.institutions, totals.outpatients
),

summed as (
    select
        survey_year,
        region,
        institution_type,
        count(*) as institutions,
        coalesce(sum(outpatients), 0) as outpatients,
        count(*) - count(outpatients) as blank_outpatients
    from institutions
    group by all
),

covered as (
    select
        totals.survey_year,
        region_ancestors.region,
        totals.institution_type
    from totals
    inner join region_ancestors on totals.region = region_ancestors.ancestor
)

select
    *,
    0::bigint as blank_outpatients,
    'strata' as source
from remainders
where institutions != 0
union all
select
    summed.*,
    'institutions' as source
from summed
anti join covered
    on
        summed.survey_year = covered.survey_year
        and summed.region = covered.region
        and summed.institution_type = covered.institution_type
