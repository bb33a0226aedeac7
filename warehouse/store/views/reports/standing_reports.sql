-- One row per reporter, disease, week or day, and load, among the current reports: the files behind sentinel_weeks.
-- Key: reporter_key, disease, start_date, day, load_id
-- Internal: yes
select issued_rows.* from report_pieces as issued_rows  -- noqa: AM04
left join replaced_reports as replaced
    on
        issued_rows.sender = replaced.sender
        and issued_rows.disease = replaced.disease
        and issued_rows.start_date = replaced.start_date
        and issued_rows.day is not distinct from replaced.day
        and issued_rows.precedence = replaced.precedence
where issued_rows.replaced_on is null and replaced.precedence is null
