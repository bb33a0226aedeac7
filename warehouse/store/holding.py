"""Working out the small views once for many queries. Planning them takes longer than reading ten years of reports."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from warehouse.store.catalog import beneath, definitions
from warehouse.store.database import Connection, column, scalar, transaction
from warehouse.store.sqltext import literal

_SCHEMA = "teiten_held"
# Everything that a small view's rows depend on. A copy is used only while this is what it was made under.
_STATE = """select md5(concat(
    (select string_agg(loads::varchar, '' order by load_id) from loads),
    (select max(value) from settings where setting = 'definition'), getvariable('as_of')
))"""


def hold(connection: Connection, *names: str) -> list[str]:
    """Work out once, for all later queries of this connection, the small views that these rest on.

    They become temporary tables of the same names, so nothing may be loaded afterwards, nor as_of be changed.
    Returns the statements that undo it.
    """
    views, undo = definitions(), []
    present = column(
        connection,
        "select table_name from duckdb_tables() where temporary"
        " union all select view_name from duckdb_views() where temporary",
    )
    kept = _kept(connection)
    for name in beneath(*names):
        view = views[name]
        if view.arguments is None and name not in present:
            kind = "table" if view.small and name not in kept else "view"
            text = f"from {_SCHEMA}.stored_{name}" if name in kept else view.text
            connection.execute(f"create temp {kind} {name} as\n{text}")
            undo.append(f"drop {kind} temp.{name}")
    return undo


@contextmanager
def held(connection: Connection, *names: str) -> Iterator[None]:
    """Like `hold`, for the queries of one block."""
    undo = hold(connection, *names)
    try:
        yield
    finally:
        with suppress(duckdb.Error):  # A fatal error has closed the connection, and must not be hidden.
            connection.execute("; ".join(undo))


def keep(connection: Connection) -> None:
    """Store what this connection holds, so that later commands need not work it out until something is loaded."""
    names = column(connection, "select table_name from duckdb_tables() where temporary order by all")
    if not (names := [name for name in names if name in definitions()]):
        return
    state = literal(scalar(connection, _STATE))
    with transaction(connection):
        connection.execute(f"create schema if not exists {_SCHEMA}")
        for name in names:
            connection.execute(f"create or replace table {_SCHEMA}.stored_{name} as from temp.{name}")
            connection.execute(f"comment on table {_SCHEMA}.stored_{name} is {state}")


def discard(connection: Connection) -> None:
    connection.execute(f"drop schema if exists {_SCHEMA} cascade")


def _kept(connection: Connection) -> list[str]:
    return column(
        connection,
        f"""select table_name[length('stored_') + 1:] from duckdb_tables()
        where database_name = current_database() and schema_name = '{_SCHEMA}' and comment = ({_STATE})""",
    )
