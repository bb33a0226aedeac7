-- One row per region, disease, week and day on which its area report was issued or changed, with its total as it stood
-- from that day to the day before stood_until. Retracted loads are left out.
-- Key: region, disease, period, issued

with issued_pieces as (
    select * from area_pieces
)

select
    history.sender as region,
    history.disease,
    weeks.period,
    history.start_date,
    history.cases,
    history.issued,
    history.stood_until,
    history.load_id
from history_of('issued_pieces') as history
inner join weeks on history.start_date = weeks.start_date
