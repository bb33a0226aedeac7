-- One row per disease, week, region and source of its cases: the sentinels' reports or the area report of that region
-- or of one inside it.
-- Key: disease, start_date, region, source_region, source
-- Internal: yes

with listed as (
    select
        disease,
        start_date,
        region,
        unit_regions,
        unnest(if(source = 'area_reports', [region], list_concat(unit_regions, area_regions))) as source_region
    from area_weeks
    where cases is not null
)

select
    * exclude (unit_regions),
    if(list_contains(unit_regions, source_region), 'reports', 'area_reports') as source
from listed
