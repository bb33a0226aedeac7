-- One row per region, disease, week and day on which its area report was issued or changed, with its total
-- from that day to the day before stood_until. Retracted loads are left out.
-- Key: region, disease, period, issued

with issued_rows as (  -- noqa: ST03
    select * from area_pieces
)

select
    sender as region,
    * exclude (sender)  -- noqa: AM04
from history_of('issued_rows')
