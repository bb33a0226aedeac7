-- One row per study, syndrome, region, onset week, sex and age: cases, and how many were tested and positive.
-- The week is NULL where the onset is unknown. Age is in whole years, and in whole months under two.
-- The age group is the band of those cases that have no exact age.
-- Key: study, region, syndrome, start_date, sex, age, age_group

with aged as (
    select
        study,
        syndrome,
        region,
        onset_date,
        sex,
        lab_result,
        case when age < 2 then floor(age * 12 + 1e-6) / 12 else floor(age) end as age,
        case when age is null then age_group end as age_group
    from cases
),

days as (
    select
        period,
        start_date,
        start_date + unnest(range(7))::integer as onset_date
    from weeks
)

select
    aged.study,
    aged.syndrome,
    aged.region,
    days.period,
    days.start_date,
    aged.sex,
    aged.age,
    count(*) as cases,
    count(*) filter (where aged.lab_result != 'untested') as tested,
    count(*) filter (where aged.lab_result = 'h1n1pdm09') as positive,
    count(*) filter (where aged.lab_result in ('h1n1', 'h1n1pdm09')) as positive_h1n1,
    count(*) filter (where aged.lab_result = 'h3n2') as positive_h3n2,
    count(*) filter (where aged.lab_result = 'b') as positive_b,
    count(*) filter (where aged.lab_result = 'negative') as negative,
    aged.age_group
from aged
left join days on aged.onset_date = days.onset_date
group by all
