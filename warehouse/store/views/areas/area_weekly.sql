-- One row per disease, week and region, top regions too: reported cases, and their rate. A region without a report of
-- its own is the sum of the subregions that reported. Rates are never added or averaged.
-- Key: disease, period, region
select * exclude (unit_regions, area_regions, cover, coded_note) from area_weeks  -- noqa: AM04
