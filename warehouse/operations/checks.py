"""What a careful person would query in the data. The checks themselves are the views of the layer `checks`."""

from collections.abc import Sequence
from datetime import date, timedelta

from warehouse.dimensions.weeks import calendar_of
from warehouse.messages import count, log
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal

COLUMNS = ("check", "disease", "region", "period", "sentinel_id", "detail")
FINDINGS = 'from data_checks order by period desc nulls first, "check", disease, region, sentinel_id, detail'
_YEAR = timedelta(weeks=51)
_END = date(2200, 1, 1)
_WEEKS = "(select load_id, start_date from active_weeks union all select load_id, start_date from lab_reports)"


def _summary(connection: Connection, first: date, last: date) -> str | None:
    found = connection.execute(
        f"""select count(*), "check" from checks_between({literal(first)}, {literal(last)})
        group by all order by 1 desc, 2"""
    ).fetchall()
    kinds = ", ".join(f"{number:,} {check}" for number, check in found)
    return f"{count(sum(number for number, _ in found), 'finding')} ({kinds})" if found else None


def of_last_year(connection: Connection) -> tuple[bool, str] | None:
    """Whether the 52 weeks up to the latest have findings, and a sentence on them. None without weekly figures."""
    first, latest = connection.execute(
        f"select min(start_date), max(start_date) filter (start_date <= current_date) from {_WEEKS}"
    ).fetchall()[0]
    if first is None:
        return None
    since = max(first, (latest or first) - _YEAR)
    when = f" since {calendar_of(connection).label(since)}" if since > first else ""
    if summary := _summary(connection, since, _END):
        return True, f'{summary}{when}. "teiten check" lists them.'
    return False, f"no findings{when}" + '; "teiten check" looks at earlier weeks too' * bool(when)


def tell_of(connection: Connection, load_ids: Sequence[int]) -> None:
    """Warn of findings in the weeks that these loads span."""
    span = f"select [min(start_date), max(start_date)] from {_WEEKS} where load_id in {literal(list(load_ids))}"
    first, last = scalar(connection, span) if load_ids else (None, None)
    if first and last and (summary := _summary(connection, first, last)):
        log.warning(f'The weeks just loaded have {summary}. "teiten check" lists them.')
