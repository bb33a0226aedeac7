"""What is published: the relations' columns, descriptions and rows, all from one moment of the warehouse."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.errors import TeitenError
from warehouse.store.sqltext import identifier, literal

TYPES = ("VARCHAR", "INTEGER", "BIGINT", "DOUBLE", "BOOLEAN", "DATE", "TIMESTAMP")
DESCRIPTION_HEADER = ("table_name", "column_name", "type", "description")


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    description: str | None


@dataclass(frozen=True)
class Table:
    name: str
    description: str | None
    columns: tuple[Column, ...]

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def query(self) -> str:
        casts = (f"cast({identifier(c.name)} as {c.type}) as {identifier(c.name)}" for c in self.columns)
        return f"select {', '.join(casts)} from {identifier(self.name)}"

    def descriptions(self) -> Iterator[tuple[str, str | None, str | None, str | None]]:
        """Rows under DESCRIPTION_HEADER: one for the table, then one for each column."""
        yield self.name, None, None, self.description
        for column in self.columns:
            yield self.name, column.name, column.type, column.description


@dataclass(frozen=True)
class Source:
    cursor: DuckDBPyConnection
    tables: tuple[Table, ...]
    warehouse: Path | None

    def count(self, table: Table) -> int:
        return int(self.cursor.execute(f"select count(*) from {identifier(table.name)}").fetchall()[0][0])

    def rows(self, table: Table) -> Iterator[tuple[Any, ...]]:
        self.cursor.execute(table.query)
        while batch := self.cursor.fetchmany(10_000):
            yield from batch

    def write_parquet(self, table: Table, path: Path) -> None:
        notes = {"description": table.description} | {f"description.{c.name}": c.description for c in table.columns}
        metadata = ", ".join(f"{literal(key)}: encode({literal(note or '')})" for key, note in notes.items())
        self.cursor.execute(f"copy ({table.query}) to {literal(path)} (format parquet, kv_metadata {{{metadata}}})")


@contextmanager
def snapshot(connection: DuckDBPyConnection, relations: Sequence[str]) -> Iterator[Source]:
    """Read in a transaction of our own, which leaves the caller's as it is."""
    if not relations:
        raise TeitenError("there are no tables to publish.")
    [(database, path)] = connection.execute(
        "select database_name, path from duckdb_databases() where database_name = current_database()"
    ).fetchall()
    with connection.cursor() as cursor:
        cursor.execute(f"use {identifier(database)}")
        cursor.begin()
        tables = tuple(_describe(cursor, list(dict.fromkeys(relations))))
        yield Source(cursor, tables, Path(path) if path else None)


def _describe(cursor: DuckDBPyConnection, relations: list[str]) -> Iterator[Table]:
    here = "where database_name = current_database() and schema_name = current_schema()"
    described = dict(
        cursor.execute(
            f"select table_name, comment from duckdb_tables() {here} "
            f"union all select view_name, comment from duckdb_views() {here}"
        ).fetchall()
    )
    comments = cursor.execute(f"select table_name, column_name, comment from duckdb_columns() {here}").fetchall()
    column_descriptions = {(table, column): comment for table, column, comment in comments}
    for relation in relations:
        if relation not in described:
            raise TeitenError(f'the warehouse has no table or view "{relation}".')
        columns = []
        # The catalogue remembers a view's types from when it was made. DESCRIBE gives today's.
        for name, stored_type, *_ in cursor.execute(f"describe select * from {identifier(relation)}").fetchall():
            published_type = "BIGINT" if stored_type == "HUGEINT" else stored_type
            if published_type not in TYPES:
                raise TeitenError(f"{relation}.{name} is {stored_type}. Cast it to one of {', '.join(TYPES)}.")
            columns.append(Column(name, published_type, column_descriptions.get((relation, name))))
        yield Table(relation, described[relation], tuple(columns))
