-- One row per study and patient, with the country and season that the age-spline model uses.
-- Key: study, case_id

with countries as (
    select
        region,
        coalesce(
            arg_min(ancestor, distance) filter (where regexp_full_match(ancestor, '[A-Z]{2}')), any_value(top_region)
        ) as country
    from region_ancestors
    group by region
)

select
    cases.study,
    cases.case_id,
    cases.region,
    cases.syndrome,
    cases.onset_date,
    cases.sex,
    cases.age,
    cases.birth_year,
    cases.lab_result,
    cases.vaccinated,
    cases.antiviral,
    cases.underlying_condition,
    cases.prolonged_symptoms,
    cases.symptom_days,
    cases.hospital_days,
    cases.icu,
    cases.died,
    cases.position,
    cases.load_id,
    countries.country,
    case
        when month(cases.onset_date) between 4 and 9 then 'SH.' || strftime(cases.onset_date, '%y')
        else
            'NH.' || strftime(cases.onset_date - interval 6 month, '%y')
            || '-' || strftime(cases.onset_date + interval 6 month, '%y')
    end as influenza_season,
    cases.age_group,
    cases.report_date
from cases
inner join countries on cases.region = countries.region
