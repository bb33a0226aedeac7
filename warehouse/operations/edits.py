"""Refusing a user's SQL that changes teiten's own tables or views. Such a figure would have no file and no checks."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

import duckdb

from warehouse.messages import some
from warehouse.store.catalog import definitions
from warehouse.store.database import INTERNAL, ROW_HASH, Connection, configured
from warehouse.store.location import DiscardChangesError
from warehouse.store.sqltext import identifier

_Name = tuple[str, str]


@contextmanager
def refusing_edits(connection: Connection, text: str) -> Iterator[None]:
    """Wraps the execution of `text`, on a copy of the warehouse that is discarded if this raises."""
    # A statement can change only the rows of a table that it names.
    words = set(re.findall(r"\w+", text.lower()))
    with configured(connection.cursor()) as cursor:
        before = _definitions(cursor)
        rows = _digests(cursor, [name for name, (is_table, _) in before.items() if is_table and name[1] in words])
        try:
            yield
        finally:
            with suppress(duckdb.TransactionException):
                connection.execute("rollback")
            if changed := _differing(before, _definitions(cursor)) or _differing(rows, _digests(cursor, list(rows))):
                raise DiscardChangesError(
                    f"This would change teiten's own {some(changed)}. Nothing was changed. To correct a figure, load a"
                    " corrected file, or retract the load. --write is for tables and views of your own."
                )


def _definitions(cursor: Connection) -> dict[_Name, tuple[bool, str]]:
    """Of each of teiten's tables, views and macros, whether it is a table, and its definition."""
    from warehouse.store.tables import metadata

    found = cursor.execute(
        """select schema_name, name, is_table, definition from (
            select database_name, schema_name, table_name as name, true as is_table, sql as definition
            from duckdb_tables()
            union all select database_name, schema_name, view_name, false, sql from duckdb_views()
            union all select database_name, schema_name, function_name, false, macro_definition
            from duckdb_functions() where not internal
        ) where database_name = current_database()"""
    ).fetchall()
    public = [name for name, model in definitions().items() if not model.internal]
    in_main = {*metadata.tables, "alembic_version", *public}
    return {
        (place, name): (is_table, definition)
        for place, name, is_table, definition in found
        if place == INTERNAL or (place == "main" and name in in_main)
    }


def _digests(cursor: Connection, tables: list[_Name]) -> dict[_Name, object]:
    return {
        name: cursor.execute(f"select sum({ROW_HASH}) from {'.'.join(map(identifier, name))}").fetchall()
        for name in tables
    }


def _differing(before: Mapping[_Name, object], after: Mapping[_Name, object]) -> list[str]:
    return sorted(name[1] for name in before.keys() | after.keys() if before.get(name) != after.get(name))
