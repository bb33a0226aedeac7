"""Publishing a warehouse's results, as opposed to any list of tables."""

import os

from warehouse.messages import log
from warehouse.publish.marks import Claim
from warehouse.publish.relations import RELATIONS
from warehouse.publish.targets import publish
from warehouse.store.database import Connection, setting
from warehouse.store.staleness import standing_loads, warn_if_stale


def publish_results(
    connection: Connection,
    target: str | os.PathLike[str],
    *,
    file_format: str | None,
    schema: str | None,
    take_over: bool,
    public: bool | None,
    min_cases: int | None,
    min_sentinels: int | None,
) -> None:
    warehouse_id, is_empty = setting(connection, "warehouse_id"), not standing_loads(connection)
    claim = Claim(warehouse_id, is_empty, take_over, public, min_cases, min_sentinels)
    warn_if_stale(connection)
    place = publish(connection, RELATIONS, target, file_format=file_format, schema=schema, claim=claim)
    log.info(f"Published to {place}.")
