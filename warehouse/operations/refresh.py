"""Bringing the result tables up to date, in one transaction, with a record of each run."""

from contextlib import suppress

import duckdb

from warehouse.analyses.incidence.cautions import warn_after_refresh
from warehouse.messages import count, log
from warehouse.store import area_table
from warehouse.store.database import Connection, configured, now, scalar, setting, transaction
from warehouse.store.sqltext import insertion, literal
from warehouse.store.staleness import staleness, standing_loads
from warehouse.version import __version__


def refresh(connection: Connection, *, full: bool = False) -> int | None:
    """Returns the run's number, or None if there was nothing to do."""
    area_table.catch_up(connection, full=full)
    if not full and not staleness(connection):
        log.info("The results are up to date.")
        return None
    from warehouse.operations.recompute import update

    run_id: int = scalar(connection, "select coalesce(max(run_id), 0) + 1 from refresh_runs")
    # Committed first, so that a run that is killed leaves a trace.
    run = {
        "run_id": run_id,
        "started_at": now(),
        "version": __version__,
        "definition": setting(connection, "definition"),
        "is_full": full,
        "outcome": "unfinished",
        "load_ids": standing_loads(connection),
    }
    connection.execute(insertion("refresh_runs", run))

    def finish(outcome: str, note: str) -> None:
        connection.execute(
            f"update refresh_runs set outcome = '{outcome}', finished_at = {literal(now())}, note = {literal(note)}"
            f" where run_id = {run_id}"
        )

    try:
        with connection.cursor() as reader, transaction(connection):
            changed = update(connection, configured(reader), run_id, full=full)
            finish("succeeded", f"{count(changed, 'part')} recomputed or removed.")
    except Exception as error:
        with suppress(duckdb.Error):  # On a full disk, not even the failure can be written.
            finish("failed", str(error))
        raise
    log.info(f"Refreshed: {count(changed, 'part')} of the results changed (run {run_id}).")
    warn_after_refresh(connection, run_id)
    return run_id
