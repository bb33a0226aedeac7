-- One row per disease, top region and recent week in which a whole pool is missing that reported in most of the eight
-- weeks before: an institution type under one parent region. With nothing to borrow from, the week has no estimate.
-- Key: disease, top_region, start_date
-- Internal: yes

-- The ratio method needs a linked sentinel in each pool, and the expansion method any.
with pools as materialized (
    select
        sentinel_weeks.disease,
        sentinel_weeks.start_date,
        terms.top_region,
        members.institution_type,
        terms.ancestor as parent,
        bool_or(members.is_linked) as is_linked
    from sentinel_weeks
    semi join recent_weeks
        on
            sentinel_weeks.disease = recent_weeks.disease
            and sentinel_weeks.start_date = recent_weeks.start_date
            and recent_weeks.layout = 'reports'
    inner join sampled_reporters as members
        on
            sentinel_weeks.reporter_key = members.reporter_key
            and sentinel_weeks.start_date between members.first_week and members.last_week
    inner join region_ancestor_terms as terms
        on members.region = terms.region and sentinel_weeks.start_date between terms.first_week and terms.last_week
    where
        sentinel_weeks.cases is not null
        and members.survey_year is not null
        and terms.distance = if(members.region = terms.top_region, 0, 1)
    group by all
),

numbered as (
    select
        *,
        dense_rank() over (partition by disease, top_region order by start_date) as week_number
    from pools
),

report_weeks as (
    select distinct
        disease,
        top_region,
        start_date,
        week_number
    from numbered
),

usual as (
    select
        report_weeks.*,
        earlier.institution_type,
        earlier.parent,
        bool_and(earlier.is_linked) as is_linked
    from report_weeks
    inner join numbered as earlier
        on
            report_weeks.disease = earlier.disease
            and report_weeks.top_region = earlier.top_region
            and earlier.week_number between report_weeks.week_number - 8 and report_weeks.week_number - 1
    group by all
    having 2 * count(*) > least(report_weeks.week_number - 1, 8)
)

select
    usual.disease,
    usual.top_region,
    usual.start_date,
    min(usual.institution_type) as institution_type,
    arg_min(usual.parent, [usual.institution_type, usual.parent]) as parent
from usual
semi join disease_types
    on
        usual.disease = disease_types.disease
        and usual.institution_type = disease_types.institution_type
        and usual.start_date between disease_types.first_week and disease_types.last_week
semi join regions_in_use as used
    on usual.parent = used.region and usual.start_date between used.first_week and used.last_week
anti join pools
    on
        usual.disease = pools.disease
        and usual.start_date = pools.start_date
        and usual.institution_type = pools.institution_type
        and usual.parent = pools.parent
        and usual.is_linked <= pools.is_linked
group by all
