-- One row per report row of a current load that a later issue replaces, by the rule of replaced_among.
-- `current_rows` names a relation of the current loads' report rows.
-- Key: sender, disease, start_date, day, precedence
-- Arguments: current_rows
-- Internal: yes

with later as (  -- noqa: ST03
    select candidates.* from query_table(current_rows) as candidates  -- noqa: RF02, AM04
    inner join later_weeks
        on
            candidates.load_id = later_weeks.load_id
            and candidates.precedence = later_weeks.precedence
            and candidates.disease = later_weeks.disease
            and candidates.start_date = later_weeks.start_date
)

select * from replaced_among(current_rows, 'later')  -- noqa: AM04
