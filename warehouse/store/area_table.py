"""The stored rows of `area_weekly` and `alerts`.

The views read them while the macro `areas_are_stored()` is true, and otherwise work everything out from the reports.
A transaction that changes which loads count makes it false, so the views are right whenever a process dies.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import duckdb

from warehouse.messages import log
from warehouse.store.database import Connection, column, scalar, transaction
from warehouse.store.sqltext import literal, within

_ALL_TIME = (date(1800, 1, 1), date(2200, 1, 1))
# Besides reports, the layouts that the views read: those that bear on any week, and those that place sentinels.
EVERYWHERE = {"regions", "institutions", "alert_levels"}
PLACING = {"sentinels", "strata", "links", "institution_types"}
# So many rows of sentinels' reports are a first fill. More files and links will follow it, and then a refresh.
FIRST_FILL = 500_000


def _mark(connection: Connection, *, stored: bool) -> None:
    connection.execute(f"create or replace macro areas_are_stored() as {stored}")


def outdate(connection: Connection) -> None:
    """Call it in each transaction that records or retracts a load."""
    _mark(connection, stored=False)


def catch_up(connection: Connection, *, full: bool = False) -> None:
    """Store the diseases and weeks that have changed, in a transaction of its own."""
    if full or not scalar(connection, "select areas_are_stored()"):
        try:
            with transaction(connection):
                _store(connection, full=full)
        except duckdb.OutOfMemoryException:  # The loads are in, and the views are right without the stored rows.
            log.warning('Queries may be slow until "teiten refresh" is run with a higher --memory-limit.')


def catch_up_if_quick(connection: Connection) -> None:
    """Catch up after a load, a link or a retraction, but leave a first fill to the refresh."""
    waiting = """select coalesce(sum(row_count), 0) from loads semi join active_loads using (load_id)
        where layout = 'reports' and load_id not in (from stored_area_loads)"""
    if scalar(connection, waiting) < FIRST_FILL:
        catch_up(connection)


@contextmanager
def redefined(connection: Connection) -> Iterator[None]:
    """Goes around the creation of the views, in the same transaction."""
    _mark(connection, stored=True)
    yield
    if scalar(connection, "select count(*) from loads"):
        _store(connection, full=True)


def _store(connection: Connection, *, full: bool) -> None:
    _mark(connection, stored=True)
    diseases, first, last = (None, *_ALL_TIME) if full else _changed(connection)
    if first:
        chosen = "true" if diseases is None else f"list_contains({literal(diseases)}, disease)"
        arguments = f"{literal(diseases)}, {literal(first)}"
        # A warning carries on into later weeks.
        connection.execute(
            f"""delete from stored_area_weeks where {chosen} and {within(first, last)};
            insert into stored_area_weeks from area_weeks_in({arguments}, {literal(last)});
            delete from stored_alerts where {chosen} and start_date >= {literal(first)};
            insert into stored_alerts from alerts_in({arguments})"""
        )
    connection.execute("delete from stored_area_loads; insert into stored_area_loads select load_id from active_loads")


def _changed(connection: Connection) -> tuple[list[str] | None, date, date]:
    """The diseases (None for all) and the first and last week that the loads added or withdrawn may have changed."""
    loads = dict(
        connection.execute(
            """select load_id, layout from loads
            where (load_id in (from stored_area_loads)) != (load_id in (select load_id from active_loads))"""
        ).fetchall()
    )
    if EVERYWHERE.intersection(loads.values()):
        return None, *_ALL_TIME
    load_ids = list(loads)
    if PLACING.intersection(loads.values()):
        load_ids += column(connection, "select load_id from active_loads where layout = 'reports'")
    # A week stops being in progress when a later one is loaded.
    diseases, first, last = connection.execute(
        f"""with touched as (select disease, start_date from load_weeks where load_id in {literal(load_ids)})
        select list(distinct disease), min(start_date), max(start_date) from (
            from touched
            union all select disease, start_date from weeks_in_progress
            union all select disease, start_date from stored_area_weeks where in_progress
        ) semi join touched using (disease)"""
    ).fetchall()[0]
    return diseases, first, last
