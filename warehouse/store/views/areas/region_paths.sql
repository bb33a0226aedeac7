-- One row per region, ancestor and span of weeks without a change of boundaries: the path from the one up to the other.
-- `way` lists the path, `part` is the ancestor's subregion on it, `parts` the number of the ancestor's subregions, and
-- `cover` the region's share of the ancestor. A region that does not exist at the time is no subregion of its parent,
-- though a figure of its would still be added.
-- Key: region, ancestor, first_week
-- Internal: yes
-- Materialized: table

with steps as (
    select
        terms.region,
        terms.ancestor,
        terms.distance,
        spans.first_week,
        spans.last_week,
        used.region is not null as is_used,
        count(used.region) filter (where terms.distance = 1) over (partition by terms.ancestor, spans.first_week)
            as parts
    from region_ancestor_terms as terms
    inner join boundary_spans as spans on spans.first_week between terms.first_week and terms.last_week
    left join regions_in_use as used
        on terms.region = used.region and spans.first_week between used.first_week and used.last_week
)

select
    * exclude (is_used),
    case when is_used then lag(ancestor) over upwards end as part,
    list(ancestor) filter (where distance > 0) over upwards as way,
    product(if(distance = 0, 1, is_used::integer / greatest(parts, 1))) over upwards as cover
from steps
window upwards as (partition by region, first_week order by distance)
