-- One row per piece of a sentinel's report that a later issue replaces.
-- Key: sender, disease, start_date, day, precedence
-- Internal: yes

with counted as not materialized (
    select * from report_pieces
    where replaced_on is null
),

later as not materialized (
    select counted.* from counted
    inner join later_weeks using (load_id, precedence, disease, start_date)
)

select * from replaced_among('counted', 'later')
