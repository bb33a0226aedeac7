-- One row per region, disease, week or day, sex, age group and load, among the area reports that stand.
-- Key: sender, disease, start_date, day, sex, age_group, load_id
-- Internal: yes

with counted as not materialized (
    select * from area_pieces
    where replaced_on is null
)

select counted.* from counted  -- noqa: AM04
left join replaced_in('counted') as replaced
    on
        counted.sender = replaced.sender
        and counted.disease = replaced.disease
        and counted.start_date = replaced.start_date
        and counted.day is not distinct from replaced.day
        and counted.precedence = replaced.precedence
where replaced.precedence is null
