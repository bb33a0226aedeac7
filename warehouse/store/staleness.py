"""Whether the result tables still reflect what is loaded. The view `bi_info` says whether, and this module why."""

from warehouse.messages import count, log
from warehouse.store.database import INTERNAL, Connection, column, put_setting, scalar, setting
from warehouse.store.loads import IS_CURRENT
from warehouse.version import __version__


def current_loads(connection: Connection) -> list[int]:
    return column(connection, f"select load_id from loads where {IS_CURRENT} order by load_id")


def mark_refreshed(connection: Connection) -> None:
    put_setting(connection, "refreshed_from", scalar(connection, f"select digest from {INTERNAL}.input_state"))


def staleness(connection: Connection) -> str | None:
    """Why the result tables may be out of date, or None if they are not."""
    last = connection.execute(
        "select load_ids, version, definition from refresh_runs where outcome = 'succeeded'"
        " order by run_id desc limit 1"
    ).fetchall()
    release = [__version__, setting(connection, "definition")]
    seen, *computed_by = last[0] if last else ([], *release)
    if computed_by == release and not scalar(connection, "select is_stale from bi_info"):
        return None
    if not last:
        return "never refreshed"
    current = set(current_loads(connection))
    reasons = [
        f"{count(len(changed), 'load')} {what}"
        for what, changed in (("added", current - set(seen)), ("retracted or replaced", set(seen) - current))
        if changed
    ]
    if computed_by != release:
        reasons.append("teiten has changed")
    return "; ".join(
        f"{reason} since the last refresh" for reason in reasons or ["the history of issues or a setting has changed"]
    )


def warn_if_stale(connection: Connection) -> None:
    """Views are always current and result tables are not, so a copy of both could contradict itself."""
    if reason := staleness(connection):
        log.warning(f'The estimates being published are stale ({reason}). Run "teiten refresh" first.')
