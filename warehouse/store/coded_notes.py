"""The codes behind the notes of the result tables. A table has a note's text, and `coded_notes` its codes."""

from collections.abc import Collection, Iterable

from analytics.notes import Note, from_json, to_json
from warehouse.store.database import Connection, column
from warehouse.store.sqltext import literal, rows_query


def record(connection: Connection, notes: Iterable[Note]) -> None:
    if by_text := {str(note): note for note in notes}:
        rows = rows_query(
            {"note": "varchar", "coded": "varchar"}, ((text, to_json(note)) for text, note in by_text.items())
        )
        connection.execute(
            f"""create or replace temp table new_notes as {rows};
            delete from coded_notes where note in (select note from new_notes);
            insert into coded_notes from new_notes;
            drop table new_notes"""
        )


def prune(connection: Connection, tables: Collection[str]) -> None:
    """Forget the notes that none of these tables has."""
    noted = column(
        connection,
        f"""select table_name from duckdb_columns() where database_name = current_database() and schema_name = 'main'
        and column_name = 'note' and table_name in {literal(list(tables))}""",
    )
    in_use = " union all ".join(f"select distinct note from {table} where note is not null" for table in noted)
    connection.execute(f"delete from coded_notes where note not in ({in_use})")


def among(connection: Connection, query: str) -> dict[str, Note]:
    """By their text, the notes in the column `note` of a query.

    A note of an earlier release has no codes until the next refresh, and is then one note of its own text.
    """
    found = connection.execute(
        f"""select note, coded from (select distinct note from ({query}) where note is not null)
        left join coded_notes using (note) order by note"""
    ).fetchall()
    return {text: from_json(coded) if coded else Note("uncoded", "{text}", text=text) for text, coded in found}


def of(connection: Connection, text: str | None) -> Note | None:
    return among(connection, f"select {literal(text)} as note")[text] if text else None
