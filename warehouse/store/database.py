"""What every module does with an open warehouse: small queries, settings and transactions."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from typing import Any

import duckdb

from warehouse.store.sqltext import literal

Connection = duckdb.DuckDBPyConnection


def setting(connection: Connection, name: str) -> str | None:
    value: str | None = scalar(connection, f"select max(value) from settings where setting = {literal(name)}")
    return value


def scalar(connection: Connection, query: str) -> Any:
    return connection.execute(query).fetchall()[0][0]


def column(connection: Connection, query: str) -> list[Any]:
    return [row[0] for row in connection.execute(query).fetchall()]


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def view_as_of(connection: Connection, day: date | None) -> None:
    connection.execute(f"set variable as_of = {literal(day)}")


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
