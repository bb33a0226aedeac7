"""The diseases and weeks that an incremental model is rebuilt for, in spans that fit in memory."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

from warehouse.store.database import INTERNAL, Connection
from warehouse.store.sqltext import literal, within

# The most reports that are processed at a time.
MOST_REPORTS = 400_000
# Weeks this close are rebuilt together with those between them, which is quicker than a query for each.
_NEAR = timedelta(weeks=8)
_DAY = timedelta(days=1)
# By table, how many rows count as one report. Sentinels' reports are added up at once, and so take less memory.
_ROWS_PER_REPORT = {"loaded_report_totals": 4, "loaded_area_reports": 1, "loaded_area_rates": 1}


@dataclass(frozen=True)
class Span:
    """The weeks that start from `first` to `last`, of some diseases or of all."""

    first: date
    last: date
    diseases: tuple[str, ...] | None = None

    @property
    def condition(self) -> str:
        chosen = "true" if self.diseases is None else f"list_contains({literal(self.diseases)}, disease)"
        return f"({chosen} and {within(self.first, self.last)})"


ALL_TIME = Span(date(1800, 1, 1), date(2200, 1, 1))
_BOTH = f"{INTERNAL}.week_states fresh full join {INTERNAL}.built_weeks built using (disease, start_date)"
_DIFFERS = "fresh.digest is distinct from built.digest"


def changed(connection: Connection, inside: Span, *, and_later: bool) -> list[Span]:
    """The weeks whose loads have changed since the last build and, if `and_later`, all weeks after them."""
    later = "over (partition by disease order by start_date)"
    wanted = f"qualify bool_or({_DIFFERS}) {later}" if and_later else f"and {_DIFFERS}"
    return _spans(connection, f"select disease, start_date from {_BOTH} where {inside.condition} {wanted}")


def every(connection: Connection, inside: Span) -> list[Span]:
    """Spans that leave out no disease and no week."""
    known = _spans(connection, f"select disease, start_date from {INTERNAL}.active_weeks where {inside.condition}")
    edges = [inside.first, *(span.first for span in known[1:]), inside.last + _DAY]
    return [Span(first, after - _DAY) for first, after in pairwise(edges)]


def _spans(connection: Connection, weeks: str) -> list[Span]:
    """In the order of time."""
    found = connection.execute(f"select start_date, list(distinct disease) from ({weeks}) group by all order by 1")
    if not (diseases := dict(found.fetchall())):
        return []
    reports = _reports_by_week(connection, Span(min(diseases), max(diseases)))
    spans: list[Span] = []
    size = 0
    for week, own in diseases.items():
        size += reports.get(week, 0)
        if spans and size <= MOST_REPORTS and week - spans[-1].last <= _NEAR:
            spans[-1] = replace(spans[-1], last=week, diseases=tuple(sorted({*own, *(spans[-1].diseases or ())})))
        else:
            spans.append(Span(week, week, tuple(sorted(own))))
            size = reports.get(week, 0)
    return spans


def _reports_by_week(connection: Connection, span: Span) -> dict[date, int]:
    counts = " union all ".join(
        f"select start_date, count(*) // {rows} as reports from {table} where {span.condition} group by start_date"
        for table, rows in _ROWS_PER_REPORT.items()
    )
    return dict(connection.execute(f"select start_date, sum(reports) from ({counts}) group by all").fetchall())
