"""Reference rows that every warehouse starts with. They belong to load 0, which any file of the user's outranks."""

import csv

from warehouse.store import resources
from warehouse.store.age_table import register
from warehouse.store.database import Connection
from warehouse.store.sqltext import rows_query


def install(connection: Connection) -> None:
    for file in sorted(resources.folder("seeds").glob("*.csv")):
        with file.open(encoding="utf-8", newline="") as text:
            header, *rows = csv.reader(text)
        if file.stem == "age_groups":
            register(connection, [row[0] for row in rows])
            continue
        seeds = rows_query(dict.fromkeys(header, "varchar"), ([cell or None for cell in row] for row in rows))
        # The regions of ISO 3166 that files have brought in belong to load 0 too, and stay.
        own = f" and region in (select region from ({seeds}))" if file.stem == "regions" else ""
        connection.execute(f"delete from loaded_{file.stem} where load_id = 0{own}")
        connection.execute(f"insert into loaded_{file.stem} by name select 0 as load_id, * from ({seeds})")
