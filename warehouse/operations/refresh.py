"""Bringing the result tables up to date, in one transaction, with a record of each run."""

from contextlib import suppress

import duckdb

from warehouse.messages import count, log
from warehouse.store import builder
from warehouse.store.database import Connection, cursor_of, now, scalar, setting, transaction
from warehouse.store.sqltext import insertion
from warehouse.store.staleness import current_loads, mark_refreshed, staleness
from warehouse.version import __version__


def is_needed(connection: Connection) -> bool:
    if not (reason := staleness(connection)):
        log.info("The results are up to date.")
    return bool(reason)


def refresh(connection: Connection, *, full: bool = False) -> int | None:
    """Returns the run's number, or None if there was nothing to do."""
    if not full and not is_needed(connection):
        return None
    from warehouse.analyses.incidence.warnings import uneven_years, warn_after_refresh
    from warehouse.operations.recompute import update

    run_id: int = scalar(connection, "select coalesce(max(run_id), 0) + 1 from refresh_runs")
    run = {
        "run_id": run_id,
        "started_at": now(),
        "version": __version__,
        "definition": setting(connection, "definition"),
        "is_full": full,
        "load_ids": current_loads(connection),
    }

    def record(outcome: str, note: str) -> None:
        connection.execute(insertion("refresh_runs", run | {"outcome": outcome, "finished_at": now(), "note": note}))

    known_uneven = [] if full else uneven_years(connection)
    try:
        builder.build(connection, full=full)
        with cursor_of(connection) as reader, transaction(connection):
            changed = update(connection, reader, run_id, full=full)
            record("succeeded", f"{count(changed, 'partition')} recomputed or removed.")
            mark_refreshed(connection)
    except Exception as error:
        with suppress(duckdb.Error):  # On a full disk, not even the failure can be written.
            record("failed", str(error))
        raise
    log.info(f"Refreshed: {count(changed, 'partition')} of the results changed (run {run_id}).")
    warn_after_refresh(connection, run_id, known_uneven)
    return run_id
