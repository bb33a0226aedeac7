"""The record of loads."""

from dataclasses import dataclass
from datetime import date

from warehouse.store.database import Connection, column, now, scalar
from warehouse.store.sqltext import insertion

DEMO_PREFIX = "synthetic-demo-"
# The condition for the rows of `loads` that count today.
STANDS = "retracted_at is null and replaced_on is null"


@dataclass(frozen=True)
class Load:
    file_name: str
    content_hash: str
    layout: str
    options: str
    row_count: int
    issued: date
    issued_from: str


def record(connection: Connection, load: Load) -> int:
    load_id: int = scalar(connection, "select coalesce(max(load_id), 0) + 1 from loads")
    connection.execute(insertion("loads", vars(load) | {"load_id": load_id, "loaded_at": now()}))
    return load_id


def is_demo(connection: Connection) -> bool:
    return bool(
        column(connection, f"from loads where retracted_at is null and starts_with(file_name, '{DEMO_PREFIX}')")
    )
