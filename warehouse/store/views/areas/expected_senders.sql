-- One row per disease and sentinel or region that is expected to report the week that starts on a day, or that has.
-- A sentinel is expected in its terms; one that the roster lacks, if it has reported in that year or in the last nine
-- weeks. A region is expected if it sent an area report of its own in those weeks, no region inside it did, and it
-- has no whole figure otherwise.
-- Key: disease, sentinel_id, region
-- Arguments: week_start
-- Internal: yes

with sent as materialized (
    select
        sentinel_id,
        disease,
        max(start_date) as last_report
    from sentinel_weeks
    where start_date <= week_start and cases is not null
    group by all
),

since as (
    select min(least(weeks.start_date, week_start - 63)) as first_week  -- noqa: RF02
    from weeks
    inner join weeks as this on weeks.year = this.year
    where this.start_date = week_start  -- noqa: RF02
),

-- A disease that nobody has reported for nine weeks is out of season, or no longer watched.
watched as (
    select distinct disease from sent
    where last_report >= week_start - 63
),

candidates as (
    select
        disease_types.disease,
        places.sentinel_id,
        places.region
    from sentinel_places as places
    inner join disease_types on places.institution_type = disease_types.institution_type
    semi join watched on disease_types.disease = watched.disease
    where
        week_start between places.first_week and places.last_week  -- noqa: RF02
        and week_start between disease_types.first_week and disease_types.last_week  -- noqa: RF02
),

active as (
    select * from active_sentinels
    where week_start between first_week and last_week
),

areas as (
    select
        disease,
        region,
        max(start_date) filter (where source = 'area_reports') as last_report,
        bool_or(start_date = week_start and not is_partial) as is_whole
    from area_weeks
    where start_date between week_start - 63 and week_start and (cases is not null or rate is not null)
    group by all
),

parents as (
    select
        areas.disease,
        terms.ancestor as region
    from areas
    inner join region_ancestor_terms as terms
        on areas.region = terms.region and week_start between terms.first_week and terms.last_week  -- noqa: RF02
    where terms.distance > 0 and areas.last_report is not null
)

select  -- noqa: AM07
    candidates.*,
    sent.last_report,
    coalesce(sent.last_report = week_start, false) as has_reported  -- noqa: RF02
from candidates
cross join since
left join sent on candidates.sentinel_id = sent.sentinel_id and candidates.disease = sent.disease
left join active on candidates.sentinel_id = active.sentinel_id
where has_reported or active.is_in_roster or (not active.is_in_roster and sent.last_report >= since.first_week)
union all by name
select
    areas.disease,
    areas.region,
    areas.last_report,
    areas.last_report = week_start as has_reported  -- noqa: RF02
from areas
anti join parents on areas.disease = parents.disease and areas.region = parents.region
semi join regions_in_use as used
    on areas.region = used.region and week_start between used.first_week and used.last_week  -- noqa: RF02
where has_reported or (areas.last_report is not null and not areas.is_whole)
