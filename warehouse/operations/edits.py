"""A user's SQL that changes teiten's own tables. What rests on them is rebuilt, and the results count as stale."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

import duckdb

from warehouse.messages import log, some
from warehouse.store import builder
from warehouse.store.catalog import definitions
from warehouse.store.database import INTERNAL, ROW_HASH, Connection, configured, see_internals, transaction
from warehouse.store.location import UnfitError
from warehouse.store.sqltext import identifier
from warehouse.store.staleness import mark_edited

_Name = tuple[str, str]


@contextmanager
def watched(connection: Connection, text: str) -> Iterator[None]:
    """Goes around the running of `text`, on a warehouse that is open for writing."""
    from warehouse.store.tables import metadata

    # A statement can change only the rows of a table that it names.
    words = set(re.findall(r"\w+", text.lower()))
    with connection.cursor() as cursor:
        ours = {*metadata.tables, "alembic_version"}
        shapes = _shapes(configured(cursor), ours)
        rows = _digests(cursor, [name for name, (is_table, _) in shapes.items() if is_table and name[1] in words])
        try:
            yield
        finally:
            with suppress(duckdb.TransactionException):
                connection.execute("rollback")
            if altered := _differing(shapes, _shapes(cursor, ours)):
                raise UnfitError(
                    f"This would drop or redefine {some(altered)}, which teiten needs as it is. Nothing was changed."
                    " Make a table or view of your own."
                )
            if edited := _differing(rows, _digests(cursor, list(rows))):
                _rebuild(cursor, edited)


def _shapes(cursor: Connection, tables: set[str]) -> dict[_Name, tuple[bool, str]]:
    """Of each of teiten's tables, views and macros, whether it is a table, and its definition."""
    found = cursor.execute(
        """select schema_name, name, is_table, definition from (
            select database_name, schema_name, table_name as name, true as is_table, sql as definition
            from duckdb_tables()
            union all select database_name, schema_name, view_name, false, sql from duckdb_views()
            union all select database_name, schema_name, function_name, false, macro_definition
            from duckdb_functions() where not internal
        ) where database_name = current_database()"""
    ).fetchall()
    in_main = tables | {name for name, model in definitions().items() if not model.internal}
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


def _rebuild(cursor: Connection, edited: list[str]) -> None:
    try:
        with transaction(see_internals(cursor)):
            mark_edited(cursor)
        builder.build(cursor, full=True)
    except duckdb.Error as error:
        raise UnfitError(f"The views cannot be rebuilt after this edit. Nothing was changed. {error}") from None
    log.warning(
        f"This changed teiten's own {some(edited)}, unchecked and without a record. The views follow the edit;"
        ' run "teiten refresh" for the results. To correct a figure, it is safer to load a corrected file.'
    )
