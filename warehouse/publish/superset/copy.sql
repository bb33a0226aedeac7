-- One row, with what to know before quoting this copy.
select
    concat_ws(
        ' ',
        case when is_synthetic then 'Synthetic data: do not quote.' end,
        case when is_stale then 'The estimates are stale.' end,
        case when min_cases is not null then 'Sums leave out withheld figures.' end,
        (
            select 'Still open, with no estimate, level or alert: ' || string_agg(weeks.open_week, '; ') || '.'
            from (
                select totals.period || ' in ' || string_agg(distinct totals.region_name, ', ') as open_week
                from bi_weekly_totals as totals
                where totals.is_open
                group by totals.period
                order by totals.period
            ) as weeks
        ),
        'Published ' || to_char(published_at, 'YYYY-MM-DD HH24:MI') || ' UTC.'
    ) as about
from bi_info
