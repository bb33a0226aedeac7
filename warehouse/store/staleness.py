"""Whether the result tables still reflect what is loaded."""

from warehouse.messages import count, log
from warehouse.store.database import Connection, column, setting
from warehouse.store.loads import STANDS
from warehouse.version import __version__


def standing_loads(connection: Connection) -> list[int]:
    return column(connection, f"select load_id from loads where {STANDS} order by load_id")


def staleness(connection: Connection) -> str | None:
    """Why the result tables may be out of date, or None if they are not."""
    last = connection.execute(
        "select load_ids, version, definition from refresh_runs where outcome = 'succeeded'"
        " order by run_id desc limit 1"
    ).fetchall()
    release = [__version__, setting(connection, "definition")]
    seen, *computed_by = last[0] if last else ([], *release)
    standing = set(standing_loads(connection))
    reasons = [
        f"{count(len(changed), 'load')} {what} since the last refresh" if last else "never refreshed"
        for what, changed in (("added", standing - set(seen)), ("retracted or replaced", set(seen) - standing))
        if changed
    ]
    return "; ".join(reasons + ["teiten has changed since the last refresh"] * (computed_by != release)) or None


def warn_if_stale(connection: Connection) -> None:
    """Views are always current and result tables are not, so a copy of both could contradict itself."""
    if reason := staleness(connection):
        log.warning(f'The estimates being published are stale ({reason}). Run "teiten refresh" first.')
