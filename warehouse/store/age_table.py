"""The table `age_groups`, which has each group's bounds in months."""

import math
from collections.abc import Iterable

from analytics import ages
from warehouse.store.database import Connection
from warehouse.store.sqltext import rows_query


def bounds_query(groups: Iterable[str]) -> str:
    rows = (
        (group, *(None if edge == math.inf else edge for edge in ages.bounds(group))) for group in ages.known(groups)
    )
    return rows_query({"age_group": "varchar", "from_months": "int", "to_months": "int"}, rows)


def register(connection: Connection, groups: Iterable[str]) -> None:
    connection.execute(f"insert into age_groups from ({bounds_query(groups)}) anti join age_groups using (age_group)")
