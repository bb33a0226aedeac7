"""Writing a data frame to a result table."""

import pandas as pd

from analytics.notes import in_english
from warehouse.store import age_table, coded_notes
from warehouse.store.database import Connection, column
from warehouse.store.sqltext import identifier


def append(connection: Connection, table: str, rows: pd.DataFrame) -> None:
    """NaN becomes NULL, and notes their text. Columns that the table lacks are left out."""
    if "note" in rows:
        coded_notes.record(connection, rows["note"].dropna().unique())
        rows = in_english(rows)
    names = column(connection, f"describe {table}")
    fields = ", ".join(identifier(name) if name in rows else "null" for name in names)
    # A frame that is registered as a view would stay in memory until the transaction ends.
    connection.from_df(rows[[name for name in names if name in rows]]).project(fields).insert_into(table)
    if "age_group" in rows:
        age_table.register(connection, rows["age_group"].unique())
