-- One row per disease, week and region that has a count or a rate which the regions inside it do not account for. With
-- such regions, `cases` is what they leave over. So the rows add up to the top region's.
-- Key: disease, period, region
-- Internal: yes

with inside as (
    select
        bi_reports.disease,
        bi_reports.start_date,
        terms.ancestor as region,
        sum(bi_reports.cases) filter (where terms.distance = 1) as cases,
        sum(bi_reports.sentinels) filter (where terms.distance = 1) as sentinels
    from bi_reports
    inner join region_ancestor_terms as terms
        on bi_reports.region = terms.region and bi_reports.start_date between terms.first_week and terms.last_week
    where terms.distance > 0
    group by all
)

select
    bi_reports.disease,
    bi_reports.period,
    bi_reports.start_date,
    bi_reports.region,
    (bi_reports.cases - coalesce(inside.cases, 0))::bigint as cases,
    if(inside.cases is null, bi_reports.sentinels, bi_reports.sentinels - inside.sentinels)::bigint as sentinels,
    inside.cases is not null as is_remainder
from bi_reports
left join inside
    on
        bi_reports.disease = inside.disease
        and bi_reports.start_date = inside.start_date
        and bi_reports.region = inside.region
where inside.region is null or bi_reports.cases - inside.cases != 0 or (inside.cases is null and bi_reports.cases >= 0)
