-- One row, with what to know before quoting this copy.
select
    concat_ws(
        ' ',
        case when is_synthetic then 'Synthetic data: do not quote.' end,
        case when is_stale then 'The estimates are stale.' end,
        case when min_cases is not null then 'Sums leave out withheld figures.' end,
        'Published ' || to_char(published_at, 'YYYY-MM-DD HH24:MI') || ' UTC.'
    ) as about
from bi_info
