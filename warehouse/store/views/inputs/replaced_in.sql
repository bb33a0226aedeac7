-- One row per piece that still counts and that a later issue replaces, by the rule of replaced_among.
-- `counting` names a relation of the pieces that count.
-- Key: sender, disease, start_date, day, precedence
-- Arguments: counting
-- Internal: yes

with later as (  -- noqa: ST03
    select pieces.* from query_table(counting) as pieces  -- noqa: RF02, AM04
    inner join later_weeks
        on
            pieces.load_id = later_weeks.load_id
            and pieces.precedence = later_weeks.precedence
            and pieces.disease = later_weeks.disease
            and pieces.start_date = later_weeks.start_date
)

select * from replaced_among(counting, 'later')  -- noqa: AM04
