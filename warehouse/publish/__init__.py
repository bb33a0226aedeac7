"""Copies of the results for BI tools, which must never open the warehouse itself."""

from warehouse.passwords import redact
from warehouse.publish.targets import publish

__all__ = ["publish", "redact"]
