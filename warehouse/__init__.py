"""teiten's Python API. Its exports, and the methods of Warehouse, are all that is public in it."""

from warehouse.api import Warehouse, connect
from warehouse.errors import HeldError, LockedError, RefusedError, TeitenError
from warehouse.version import __version__

__all__ = ["HeldError", "LockedError", "RefusedError", "TeitenError", "Warehouse", "__version__", "connect"]
