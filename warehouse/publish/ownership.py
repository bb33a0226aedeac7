"""At DuckDB and PostgreSQL targets, only the tables and columns in teiten's register are replaced."""

from collections.abc import Collection, Iterable, Mapping

from warehouse.errors import TeitenError
from warehouse.publish.source import Table

REGISTER = "_teiten_published"
REGISTER_DESCRIPTION = "The tables and columns that teiten publish made here and may replace. Do not edit."


def refuse_foreign(
    tables: Iterable[Table], present: Mapping[str, Collection[str]], owned: Mapping[str, Collection[str]]
) -> None:
    """`present` has the columns of every relation at the target, and `owned` those that teiten made."""
    for table in tables:
        if table.name in present and table.name not in owned:
            raise TeitenError(f'"{table.name}" is already there and teiten did not make it. Rename or move it.')
    for name, columns in owned.items():
        if added := [column for column in present.get(name, ()) if column not in columns]:
            raise TeitenError(
                f'column "{added[0]}" was added to "{name}", and publishing would erase its values. '
                "Move it to a table of your own."
            )
