"""The table `loads`: recording a load, and when it was replaced."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from warehouse.store import builder
from warehouse.store.database import Connection, column, now, scalar
from warehouse.store.sqltext import literal

DEMO_PREFIX = "synthetic-demo-"
# The condition for the rows of `loads` that are current.
IS_CURRENT = "retracted_at is null and replaced_on is null"


@dataclass(frozen=True)
class Load:
    file_name: str
    content_hash: str
    layout: str
    options: str
    row_count: int
    issued: date
    issued_from: str
    issue_dates: Sequence[date] | None = None
    has_pieces: bool = False
    split_by: Sequence[str] | None = None


def record(connection: Connection, *loads: Load) -> int:
    """Returns the first load's number. The others follow it."""
    builder.outdate(connection)
    first: int = scalar(connection, "select coalesce(max(load_id), 0) + 1 from loads")
    rows = ", ".join(_row(number, load) for number, load in enumerate(loads, first))
    connection.execute(f"insert into loads (load_id, loaded_at, {', '.join(vars(loads[0]))}) values {rows}")
    return first


def _row(load_id: int, load: Load) -> str:
    return f"({', '.join(map(literal, (load_id, now(), *vars(load).values())))})"


def date_replacements(connection: Connection) -> None:
    """Give each load the issue date of the earliest that replaces it and is not retracted."""
    builder.outdate(connection)
    connection.execute(
        """update loads set replaced_on = wanted from (
            select load_id, wanted from loads left join (
                select load_id, min(issued) as wanted
                from (select unnest(replaces) as load_id, issued from loads where retracted_at is null) group by all
            ) using (load_id) where replaced_on is distinct from wanted
        ) changed where loads.load_id = changed.load_id"""
    )


def is_demo(connection: Connection) -> bool:
    return bool(column(connection, f"from loads where {IS_CURRENT} and starts_with(file_name, '{DEMO_PREFIX}')"))
