-- One row per sentinel, disease, week and day on which the report was issued or changed, with its total as it stood
-- from that day to the day before stood_until. Retracted loads are left out.
-- Key: sentinel_id, disease, period, issued

with issued_pieces as (
    select * replace (sentinel_id as sender) from report_pieces
)

select
    history.sender as sentinel_id,
    history.disease,
    weeks.period,
    history.start_date,
    history.cases,
    history.issued,
    history.stood_until,
    history.load_id
from history_of('issued_pieces') as history
inner join weeks on history.start_date = weeks.start_date
