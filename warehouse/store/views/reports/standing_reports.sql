-- One row per reporter, disease, week or day, and load, among the reports that stand: the files behind sentinel_weeks.
-- Key: reporter_key, disease, start_date, day, load_id
-- Internal: yes
select pieces.* from report_pieces as pieces  -- noqa: AM04
left join replaced_reports as replaced
    on
        pieces.sender = replaced.sender
        and pieces.disease = replaced.disease
        and pieces.start_date = replaced.start_date
        and pieces.day is not distinct from replaced.day
        and pieces.precedence = replaced.precedence
where pieces.replaced_on is null and replaced.precedence is null
