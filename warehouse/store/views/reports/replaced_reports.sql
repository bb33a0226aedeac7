-- One row per piece of a sentinel's report that a later issue replaces.
-- Key: sender, disease, start_date, day, precedence
-- Internal: yes

with counted as not materialized (
    select * from report_pieces
    where replaced_on is null
),

later as not materialized (  -- noqa: ST03
    select counted.* from counted
    inner join later_weeks
        on
            counted.load_id = later_weeks.load_id
            and counted.precedence = later_weeks.precedence
            and counted.disease = later_weeks.disease
            and counted.start_date = later_weeks.start_date
)

select * from replaced_among('counted', 'later')  -- noqa: AM04
