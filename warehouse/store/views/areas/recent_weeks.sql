-- One row per disease, kind of report and one of its last twenty weeks with reports. The last twelve are recent: only
-- they can be open, and the eight before them tell what is usual.
-- Key: disease, layout, start_date
-- Internal: yes
select
    disease,
    layout,
    start_date,
    -- A week that had not begun when its report was issued has been mistyped.
    bool_or(start_date <= issued + 7) as had_begun,
    row_number() over latest_first <= 12 as is_recent
from active_weeks
group by disease, layout, start_date
window latest_first as (partition by disease, layout order by start_date desc)
qualify row_number() over latest_first <= 20
