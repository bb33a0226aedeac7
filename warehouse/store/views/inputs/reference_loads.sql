-- One row per current load other than weekly figures and line lists. Materialized models read it in the place of
-- active_loads, so that a new week of reports does not rebuild the regions, the roster or the surveys.
-- Key: load_id
-- Internal: yes
-- Materialized: table
select
    active_loads.load_id,
    active_loads.layout,
    active_loads.precedence,
    loads.replaces is not null as is_replacement
from active_loads
left join loads on active_loads.load_id = loads.load_id
where active_loads.layout not in ('reports', 'area_reports', 'lab_reports', 'cases')
