"""Reads a blank sex or age as unknown, and refuses it where the figures suggest a total."""

from analytics.ages import ALL, UNKNOWN
from warehouse.ingest.validate.batch import Batch
from warehouse.ingest.validate.suppressed_counts import at_midpoint
from warehouse.ingest.validate.totals import DIMENSIONS
from warehouse.messages import count, log
from warehouse.store.database import scalar
from warehouse.store.sqltext import literal


def resolve(batch: Batch) -> None:
    blank = [each for each in DIMENSIONS if None in batch.values(each) and len(batch.values(each)) > 1]
    if len(blank) == len(DIMENSIONS):
        _check_stacked_margins(batch)
    for dimension, other in (DIMENSIONS, DIMENSIONS[::-1]):
        if None in batch.values(dimension) and ALL in batch.values(other) and len(batch.values(other)) > 1:
            _name_grand_totals(batch, dimension, other)
        if dimension in blank:
            _check_totals(batch, dimension, other)
    # In a table by sex alone, each row is a total over ages, and the other way round.
    has_totals = ALL in batch.values("sex") | batch.values("age_group")
    named = ", ".join(
        f"coalesce({each}, '{ALL if has_totals and not batch.has(each) else UNKNOWN}') as {each}" for each in DIMENSIONS
    )
    batch.rows = batch.define(f"select * replace ({named}) from {batch.rows}")


def _refuse_if_usual(batch: Batch, dimension: str, rows: str, is_total: str, flags: str) -> None:
    """A few true unknowns will look like the total of their report. Totals nearly always do."""
    advice = (
        f' may be a total of other rows. Say which it is: {flags} for a total, or --map "{dimension}:=unknown".'
        ' If the blank means "as above", fill it in.'
    )
    batch.check(
        dimension,
        f"""select position, 'the cell is blank, and ' || figure || {literal(advice)} from {rows}
        qualify ({is_total}) and avg(({is_total})::int) over () >= 0.8""",
    )


def _name_grand_totals(batch: Batch, dimension: str, other: str) -> None:
    """A report's only row that says "total" often says it once, across both columns."""
    only = f"count(*) filter ({other} = 'all') over (partition by {', '.join(batch.layout.report_key)}) = 1"
    named = f"coalesce({dimension}, case when {other} = 'all' and {only} then 'all' end) as {dimension}"
    batch.rows = batch.define(f"select * replace ({named}) from {batch.rows}")


def _check_totals(batch: Batch, dimension: str, other: str) -> None:
    report_key, measure = ", ".join(batch.layout.report_key), at_midpoint(batch.layout.measure)
    window = f"over (partition by {report_key}, {other})"
    whole = f"sum({measure}) filter ({dimension} != 'all' and {other} != 'all') over (partition by {report_key})"
    blanks = batch.define(
        f"""select position, {measure} as figure, coalesce(bool_or({dimension} = 'all') {window}, false) as has_total,
            coalesce(sum({measure}) filter ({dimension} != 'all') {window}, if({other} is null, {whole}, null)) as rest
        from {batch.rows} qualify {dimension} is null and figure > 0 and rest > 0""",
        kind="table",
    )
    without_total = f"(from {blanks} where not has_total)"
    _refuse_if_usual(batch, dimension, without_total, "figure >= 0.98 * rest", f'--map "{dimension}:=all"')
    if not batch.problems and (rows := scalar(batch.scratch, f"select count(*) from {blanks}")):
        log.warning(f"{batch.name}: a blank {dimension} was taken as unknown in {count(rows, 'row')}.")


def _check_stacked_margins(batch: Batch) -> None:
    """Rows by sex alone above rows by age alone count everyone twice."""
    measure, age_alone = at_midpoint(batch.layout.measure), "sex is null and age_group != 'all'"
    reports = f"""(select min(position) filter ({age_alone}) as position,
            arg_min({measure}, position) filter ({age_alone}) as figure, sum({measure}) filter ({age_alone}) as by_age,
            sum({measure}) filter (age_group is null and sex != 'all') as by_sex
        from {batch.rows} group by {", ".join(batch.layout.report_key)} having by_age > 0 and by_sex > 0)"""
    crossed = f"select count(*) from {batch.rows} where sex != 'all' and age_group != 'all'"
    is_total = f"abs(by_age - by_sex) <= 0.02 * by_sex or ({crossed}) = 0"
    _refuse_if_usual(batch, "sex", reports, is_total, '--map "sex:=all" --map "age_group:=all"')
