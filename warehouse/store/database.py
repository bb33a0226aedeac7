"""Helpers for an open connection: small queries, settings and transactions."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb

from warehouse.store.sqltext import identifier, literal

Connection = duckdb.DuckDBPyConnection
# The schema of internal views and derived tables.
INTERNAL = "teiten_internal"
# The sum of these identifies a set of rows. A row is hashed twice, so that its columns mix.
ROW_HASH = "hash(hash(*columns(*)))"


def setting(connection: Connection, name: str) -> str | None:
    value: str | None = scalar(connection, f"select max(value) from settings where setting = {literal(name)}")
    return value


def put_setting(connection: Connection, name: str, value: str) -> None:
    connection.execute(f"delete from settings where setting = {literal(name)}")
    connection.execute(f"insert into settings values ({literal(name)}, {literal(value)})")


def see_internals(connection: Connection, *, shown: bool = True) -> Connection:
    """Let queries name internal views without their schema. A new table must then be temporary, or name `main`."""
    database = identifier(scalar(connection, "select current_database()"))
    path = f"{database}.{INTERNAL},{database}.main" if shown else f"{database}.main"
    return connection.execute(f"set search_path = {literal(path)}")


def cursor_of(connection: Connection) -> Connection:
    """A second connection that sees the same names, and has transactions and temporary tables of its own."""
    path = scalar(connection, "select current_setting('search_path')")
    return configured(connection.cursor()).execute(f"set search_path = {literal(path)}")


def configured(connection: Connection) -> Connection:
    """The settings that a cursor does not take over from its connection.

    DuckDB 1.5 can hang on a union whose result overflows the buffer for streaming, which by default is 1 MB.
    """
    return connection.execute("set enable_progress_bar = false; set streaming_buffer_size = '256MB'")


def scalar(connection: Connection, query: str) -> Any:
    return connection.execute(query).fetchall()[0][0]


def column(connection: Connection, query: str) -> list[Any]:
    return [row[0] for row in connection.execute(query).fetchall()]


def table_names(connection: Connection) -> list[str]:
    """Every table in the file, the user's own included, quoted for SQL."""
    found = "select schema_name, table_name from duckdb_tables() where database_name = current_database()"
    return [".".join(map(identifier, names)) for names in connection.execute(found).fetchall()]


def file_of(connection: Connection) -> Path | None:
    path = scalar(connection, "select path from duckdb_databases() where database_name = current_database()")
    return Path(path) if path else None


def log_of(path: Path) -> Path:
    """DuckDB's write-ahead log: finished steps that have not reached the file yet."""
    return Path(f"{path}.wal")


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


@contextmanager
def interruptible(connection: Connection) -> Iterator[None]:
    """DuckDB turns Ctrl-C into an error of its own, and leaves the query running."""
    try:
        yield
    except RuntimeError as error:
        if str(error) != "Query interrupted":
            raise
        connection.interrupt()
        raise KeyboardInterrupt from None


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    connection.execute("begin")
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):  # A failed write may have ended the transaction already.
            connection.execute("rollback")
        raise
    connection.execute("commit")
