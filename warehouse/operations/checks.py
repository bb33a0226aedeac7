"""What a careful person would query in the data. The checks themselves are the views of the layer `checks`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date, timedelta

from warehouse.dimensions.weeks import calendar_of
from warehouse.errors import TeitenError
from warehouse.messages import count, log
from warehouse.store.database import Connection, now, scalar, transaction
from warehouse.store.spans import ALL_TIME
from warehouse.store.sqltext import literal

COLUMNS = ("check", "disease", "region", "period", "sentinel_id", "detail", "finding", "effect")
FINDINGS = """from data_checks
    order by period desc nulls first, effect desc nulls last, "check", disease, region, sentinel_id, detail"""
# `update --hold` publishes nothing while a finding in this many weeks has a larger effect than this.
HELD_WEEKS, HELD_EFFECT = 4, 0.05
_MOST_LISTED = 10
_YEAR = timedelta(weeks=51)
# A series that ended this many weeks before the latest holds nothing back.
_ENDED_WEEKS = 26
_WEEKS = "(select load_id, start_date from active_weeks union all select load_id, start_date from lab_reports)"


@dataclass(frozen=True)
class Finding:
    """A row of `raised_checks`."""

    finding: str
    check: str
    disease: str | None
    region: str | None
    period: str | None
    sentinel_id: str | None
    detail: str
    effect: float | None
    top_region: str | None
    total: float
    excess: float
    # What `total` is of, and whether the doubted figure is known to be part of it.
    measure: str
    is_in_total: bool

    @property
    def is_large(self) -> bool:
        return (self.effect or 0) > HELD_EFFECT

    def __str__(self) -> str:
        """Only for one with an effect."""
        sender = f"sentinel {self.sentinel_id} in {self.region}" if self.sentinel_id else self.region
        about = f"Finding {self.finding}: {self.disease}, {self.period}, {sender}. {self.detail}"
        figure = f"the {self.measure} for {self.top_region}"
        if not self.is_in_total:
            return f"{about} The difference is {self.effect:.0%} of {figure}."
        before, after = (
            f"{each:,.{2 if self.measure == 'rate' else 0}f}" for each in (self.total, self.total - self.excess)
        )
        return f"{about} A plausible figure would move {figure} by {self.effect:.0%}, from {before} to about {after}."

    def warn(self) -> None:
        names = ("finding", "check", "disease", "region", "period", "sentinel_id", "effect")
        log.warning(str(self), extra={"fields": {"event": "finding"} | {name: getattr(self, name) for name in names}})


def _between(connection: Connection, first: date, last: date) -> list[Finding]:
    """The largest effect first."""
    names = ", ".join("detail.text" if each.name == "detail" else f'"{each.name}"' for each in fields(Finding))
    found = connection.execute(
        f"select {names} from raised_checks({literal(first)}, {literal(last)}) order by effect desc nulls last, finding"
    )
    return [Finding(*row) for row in found.fetchall()]


def _summary(findings: list[Finding]) -> str:
    kinds = sorted(Counter(each.check for each in findings).items(), key=lambda kind: (-kind[1], kind[0]))
    return f"{count(len(findings), 'finding')} ({', '.join(f'{number:,} {check}' for check, number in kinds)})"


def of_last_year(connection: Connection) -> tuple[bool, str] | None:
    """Whether the 52 weeks up to the latest have findings, and a sentence on them. None without weekly figures."""
    first, latest = connection.execute(
        f"select min(start_date), max(start_date) filter (start_date <= current_date) from {_WEEKS}"
    ).fetchall()[0]
    if first is None:
        return None
    since = max(first, (latest or first) - _YEAR)
    when = f" since {calendar_of(connection).label(since)}" if since > first else ""
    if findings := _between(connection, since, ALL_TIME.last):
        return True, f'{_summary(findings)}{when}. "teiten check" lists them.'
    return False, f'no findings{when}; "teiten check" looks at earlier weeks too' if when else "no findings"


def tell_of(connection: Connection, load_ids: Sequence[int]) -> None:
    """Warn of the findings in the weeks that these loads span, and of each large one by itself."""
    span = f"select [min(start_date), max(start_date)] from {_WEEKS} where load_id in {literal(list(load_ids))}"
    first, last = scalar(connection, span) if load_ids else (None, None)
    if first and last and (findings := _between(connection, first, last)):
        large = sorted((each for each in findings if each.is_large), key=lambda each: each.period or "", reverse=True)
        for finding in large[:_MOST_LISTED]:
            finding.warn()
        log.warning(f'The weeks just loaded have {_summary(findings)}. "teiten check" lists them.')


def _large_and_recent(connection: Connection) -> list[Finding]:
    """The large findings of each series' last four weeks that are not open, and of the open ones after them.

    A series is a disease in a top region.
    """
    series = connection.execute(
        f"""select disease, top_region, max(start_date) - {7 * (HELD_WEEKS - 1)} as first
        from weekly_series join region_ancestor_terms using (region)
        where distance = 0 and not is_open and start_date <= current_date + 7
        group by disease, top_region qualify first >= max(first) over () - {7 * _ENDED_WEEKS}"""
    ).fetchall()
    calendar = calendar_of(connection)
    first_weeks = {(disease, top): calendar.label(first) for disease, top, first in series}
    latest_first_week = max(first_weeks.values(), default="")
    earliest = min((first for *_, first in series), default=ALL_TIME.first)
    return [
        each
        for each in _between(connection, earliest, ALL_TIME.last)
        if each.is_large and (each.period or "") >= first_weeks.get((each.disease, each.top_region), latest_first_week)
    ]


def reason_to_hold(connection: Connection) -> str | None:
    """What `update --hold` says, or None if the figures may go out."""
    if not (large := _large_and_recent(connection)):
        return None
    more = [f"And {len(large) - _MOST_LISTED:,} more."] if len(large) > _MOST_LISTED else []
    return "\n".join(
        [
            f"Nothing was published: {count(len(large), 'finding')} must be queried first.",
            *map(str, large[:_MOST_LISTED]),
            *more,
            "Load a corrected report or, if the count is right, run:"
            f' teiten check --accept {large[0].finding} --why "..."',
        ]
    )


def accept(connection: Connection, findings: Sequence[str], why: str | None) -> None:
    """Record that the findings were queried, and are right."""
    if not findings:
        raise TeitenError("--why goes with --accept, which names a finding.")
    if not (why := (why or "").strip()):
        raise TeitenError('Say why the finding is right, for whoever audits it: --why "Confirmed by the clinic".')
    wanted = literal([finding.lower() for finding in findings])
    connection.execute(
        f"""create or replace temp table accepted as
        select finding, "check", detail.text as detail, disease, region, period, sentinel_id, figure as doubted_figure
        from coded_checks({literal(ALL_TIME.first)}, {literal(ALL_TIME.last)}) where finding in {wanted}"""
    )
    details = dict(connection.execute("select finding, detail from temp.accepted").fetchall())
    if unknown := [finding for finding in findings if finding.lower() not in details]:
        raise TeitenError(f'There is no finding "{unknown[0]}". "teiten check" lists them, in the column finding.')
    with transaction(connection):
        connection.execute(
            f"""insert into accepted_findings by name
            select *, {literal(why)} as why, {literal(now())} as accepted_at from temp.accepted"""
        )
    for finding, detail in details.items():
        log.info(f"Accepted {finding}: {detail} It is not raised again unless the figure changes.")
