-- One row per region, disease, week or day, sex, age group and load, among the current area reports.
-- Key: sender, disease, start_date, day, sex, age_group, load_id
-- Internal: yes

with candidates as not materialized (
    select * from area_pieces
    where replaced_on is null
)

select candidates.* from candidates  -- noqa: AM04
left join replaced_in('candidates') as replaced
    on
        candidates.sender = replaced.sender
        and candidates.disease = replaced.disease
        and candidates.start_date = replaced.start_date
        and candidates.day is not distinct from replaced.day
        and candidates.precedence = replaced.precedence
where replaced.precedence is null
