"""Validates alert levels and exclusions."""

from warehouse.ingest.validate.batch import Batch
from warehouse.store.database import Connection


def _alert_levels(batch: Batch, _connection: Connection) -> None:
    batch.refuse("end_level", "end_level > start_level", "end_level || ' is above the start level. Swap the two.'")
    batch.refuse(
        "rate_unit",
        "rate_unit not in ('per_sentinel', 'per_100_visits', 'per_100000')",
        "rate_unit || ' is not a unit. Use per_sentinel, per_100_visits or per_100000.'",
    )


def _exclusions(batch: Batch, _connection: Connection) -> None:
    batch.refuse("to_week", "to_week < from_week", "to_week || ' is before ' || from_week || '. Swap the two.'")


RULES = {"alert_levels": _alert_levels, "exclusions": _exclusions}
