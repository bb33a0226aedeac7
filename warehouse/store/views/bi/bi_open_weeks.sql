-- One row per disease, open week and region. Where `affects_counts` is false, the week lacks just its estimate.
-- Key: disease, start_date, region
-- Internal: yes
select
    disease,
    start_date,
    region,
    affects_counts,
    note['text'] as note
from open_weeks
qualify row_number() over (partition by disease, start_date, region order by affects_counts desc, layout desc) = 1
