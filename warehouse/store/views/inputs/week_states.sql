-- One row per disease and week with current reports: a digest of all that the loads say about it. While that stays
-- the same, so do the week's rows in every incremental model.
-- Key: disease, start_date
-- Internal: yes
select
    active_weeks.disease,
    active_weeks.start_date,
    -- A load's number alone would not do: after a backup is restored, other files get the same numbers.
    sum(hash(hash(
        active_weeks.precedence, loads.content_hash, loads.options, loads.loaded_at, loads.has_pieces, unfinished.layout
    ))) as digest
from active_weeks
inner join loads on active_weeks.load_id = loads.load_id
left join weeks_in_progress as unfinished
    on
        active_weeks.layout = unfinished.layout
        and active_weeks.disease = unfinished.disease
        and active_weeks.start_date = unfinished.start_date
group by active_weeks.disease, active_weeks.start_date
