"""What every module does with an open warehouse: small queries, settings and transactions."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import duckdb

from warehouse.store.sqltext import identifier, literal

Connection = duckdb.DuckDBPyConnection


def setting(connection: Connection, name: str) -> str | None:
    value: str | None = scalar(connection, f"select max(value) from settings where setting = {literal(name)}")
    return value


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


def view_as_of(connection: Connection, day: date | None) -> None:
    connection.execute(f"set variable as_of = {literal(day)}")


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
    _commit(connection)


def _commit(connection: Connection) -> None:
    """DuckDB would make its log readable by every account, so the log is made first, with the warehouse's mode."""
    if os.name != "posix" or (path := file_of(connection)) is None:
        connection.execute("commit")
        return
    log, mode = log_of(path), path.stat().st_mode & 0o666
    is_new = not log.exists()
    with suppress(OSError):  # It is another account's, or the disk is full, which the commit will say.
        os.close(os.open(log, os.O_CREAT | os.O_WRONLY, mode))
        log.chmod(mode)
    connection.execute("commit")
    if is_new and log.exists() and not log.stat().st_size:
        log.unlink()
