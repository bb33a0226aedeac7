"""Publishing a warehouse's results, as opposed to any list of tables."""

import os
from dataclasses import replace

from warehouse.messages import log
from warehouse.publish.marks import Claim
from warehouse.publish.relations import RELATIONS
from warehouse.publish.targets import publish
from warehouse.store.database import Connection, setting
from warehouse.store.staleness import standing_loads, warn_if_stale


def publish_results(
    connection: Connection, target: str | os.PathLike[str], claim: Claim, *, file_format: str | None, schema: str | None
) -> None:
    claim = replace(claim, warehouse_id=setting(connection, "warehouse_id"), is_empty=not standing_loads(connection))
    warn_if_stale(connection)
    place = publish(connection, RELATIONS, target, file_format=file_format, schema=schema, claim=claim)
    log.info(f"Published to {place}.")
