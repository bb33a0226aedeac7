"""The tables, defined once, in a module for each topic. A change here needs a migration.

Keys are stated in each comment and checked set-wise before a write. They are not constraints: an index makes a
large load several times slower, and DuckDB cannot alter a table that a foreign key points to.
"""

from importlib import import_module
from pkgutil import iter_modules

from warehouse.store.tables.define import metadata

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = ["metadata"]
