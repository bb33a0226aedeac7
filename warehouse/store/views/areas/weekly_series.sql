-- One row per disease, week and region with a count or a rate: what early warning reads. Plain counts compare only
-- between weeks of like coverage, which is the share of the region that they come from.
-- Key: disease, period, region
-- Internal: yes
select
    disease,
    period,
    start_date,
    region,
    cases,
    rate,
    rate_unit,
    cases_per_sentinel,
    sentinels,
    visits,
    catchment,
    source,
    in_progress,
    cover as coverage,
    coded_note
from area_weeks
where cases is not null or rate is not null
