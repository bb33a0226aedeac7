-- One row per disease, week and region with a count or a rate: what early warning reads. Plain counts compare only
-- between weeks of like coverage, which is the share of the region that they come from.
-- Key: disease, period, region
-- Internal: yes
select
    area_weeks.disease,
    area_weeks.period,
    area_weeks.start_date,
    area_weeks.region,
    area_weeks.cases,
    area_weeks.rate,
    area_weeks.rate_unit,
    area_weeks.cases_per_sentinel,
    area_weeks.sentinels,
    area_weeks.visits,
    area_weeks.catchment,
    area_weeks.source,
    area_weeks.in_progress,
    open_weeks.region is not null as is_open,
    area_weeks.cover as coverage,
    area_weeks.coded_note
from area_weeks
left join open_weeks
    on
        area_weeks.disease = open_weeks.disease
        and area_weeks.start_date = open_weeks.start_date
        and area_weeks.region = open_weeks.region
        and open_weeks.affects_counts
where area_weeks.cases is not null or area_weeks.rate is not null
