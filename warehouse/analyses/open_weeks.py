"""The weeks that are still coming in, as the view `open_weeks` finds them."""

from dataclasses import dataclass
from datetime import date

from analytics.notes import Note, from_json
from warehouse.errors import TeitenError
from warehouse.messages import log, some
from warehouse.store import builder
from warehouse.store.database import Connection, put_setting, scalar, setting, transaction


@dataclass(frozen=True)
class OpenWeek:
    disease: str
    top_region: str
    period: str
    start: date
    # False if the week has its counts, level and alert, and waits only for its estimate.
    affects_counts: bool
    # What it is waiting for.
    note: Note


def open_weeks(connection: Connection, where: str = "true") -> list[OpenWeek]:
    """The weeks without an estimate, in order, once for each top region. `where` is a condition on the view's rows."""
    rows = connection.execute(
        f"""select disease, top_region, period, start_date, bool_or(affects_counts),
            arg_max(to_json(note)::varchar, (affects_counts, layout))
        from open_weeks join weeks using (start_date) where {where}
        group by all order by start_date, disease, top_region"""
    ).fetchall()
    return [
        OpenWeek(disease, top, period, start, affects_counts, from_json(note))
        for disease, top, period, start, affects_counts, note in rows
    ]


def announcements(weeks: list[OpenWeek]) -> list[str]:
    """A sentence for each week and top region. Diseases with the same numbers share one."""
    diseases: dict[tuple[str, str, bool, str], list[str]] = {}
    for week in weeks:
        diseases.setdefault((week.period, week.top_region, week.affects_counts, str(week.note)), []).append(
            week.disease
        )
    return [
        f"{period} has begun for {some(names, 3)} in {top}. {note}"
        if affects_counts
        else f"{period}, {some(names, 3)} in {top}: {note}"
        for (period, top, affects_counts, note), names in diseases.items()
    ]


def check_min_completeness(share: float | None) -> None:
    if share is not None and not 0 <= share <= 1:
        raise TeitenError(f"--min-completeness is a share from 0 to 1, such as 0.8; not {share:g}.")


def min_completeness(connection: Connection) -> float:
    return float(setting(connection, "min_completeness") or 0.5)


def set_min_completeness(connection: Connection, share: float) -> None:
    with transaction(connection):
        builder.outdate(connection)
        put_setting(connection, "min_completeness", repr(float(share)))
    if scalar(connection, "select count(*) from refresh_runs"):
        log.info(f'A week is now open until {share:.0%} of the usual number have reported. Run "teiten refresh".')
