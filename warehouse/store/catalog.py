"""The views and table macros: one SQL file each, created in the order in which they depend on one another.

A file opens with a comment that says what one row is. It ends in labelled lines: `Key` names the columns that tell rows
apart, `Arguments` makes it a table macro, and `Internal` says that it may change in any release. `Small` says that it
does not grow with the reports, so that a query works it out once, however many of its steps read it.
"""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path

from warehouse.errors import TeitenError
from warehouse.store import resources
from warehouse.store.database import Connection, column
from warehouse.store.sqltext import identifier, literal

# A view reads its own layer and those before it.
LAYERS = ("inputs", "dimensions", "network", "reports", "strata", "areas", "studies", "results", "checks", "bi")
_LABELLED = re.compile(r"(Key|Arguments|Internal|Small): (.*)")


@dataclass(frozen=True)
class View:
    layer: str
    text: str
    description: str
    key: str
    arguments: str | None
    internal: bool
    small: bool

    @cached_property
    def words(self) -> set[str]:
        """The names that it reads from."""
        return set(re.findall(r"(?:from|join) (\w+)", re.sub(r"--.*", "", self.text)))


def _read(file: Path) -> View:
    text = file.read_text(encoding="utf-8")
    comment = [line[2:].strip() for line in takewhile(lambda line: line.startswith("--"), text.splitlines())]
    labels = {match[1]: match[2] for line in comment if (match := _LABELLED.fullmatch(line))}
    description = " ".join(line for line in comment if not _LABELLED.fullmatch(line))
    flags = ("Internal" in labels, "Small" in labels)
    return View(file.parent.name, text, description, labels["Key"], labels.get("Arguments"), *flags)


@cache
def definitions() -> dict[str, View]:
    views = {file.stem: _read(file) for file in sorted(resources.STORE.glob("views/*/*.sql"))}
    reads = {name: sorted(views.keys() & view.words) for name, view in views.items()}
    return {name: views[name] for name in TopologicalSorter(reads).static_order()}


def beneath(*names: str) -> list[str]:
    """These views and all that they read, each after those that it depends on."""
    views, found = definitions(), set(names)
    for name in reversed(views):
        if name in found:
            found |= views[name].words
    return [name for name in views if name in found]


def _whole(name: str) -> str:
    """A view with those beneath it as its first steps. DuckDB would plan and run a view anew each time it is named."""
    views = definitions()
    steps = [
        f"{other} as {'' if views[other].small else 'not '}materialized (\n{views[other].text})"
        for other in beneath(name)
        if other != name and views[other].arguments is None
    ]
    return f"with {', '.join(steps)}\nfrom (\n{views[name].text})" if steps else views[name].text


def recreate(connection: Connection, ours: list[str]) -> list[str]:
    """Replace the views named in `ours` with those of this release, and return the new names."""
    for name in ours:
        connection.execute(f"drop view if exists {identifier(name)}")
    for name in _macros_in(connection).intersection(ours):
        connection.execute(f"drop macro table {identifier(name)}")
    taken = column(
        connection,
        "select lower(table_name) from information_schema.tables"
        " where table_catalog = current_database() and table_schema = 'main'",
    )
    views = definitions()
    taken += _macros_in(connection)
    for name, view in views.items():
        if name in taken:
            raise TeitenError(
                f'This release needs the name "{name}", which a table or view of yours has.'
                " Rename yours with any DuckDB client, then try again. Nothing was changed."
            )
        _create(connection, name, view)
    return list(views)


def _macros_in(connection: Connection) -> set[str]:
    found = "select function_name from duckdb_functions() where function_type = 'table_macro' and not internal"
    return set(column(connection, f"{found} and database_name = current_database() and schema_name = 'main'"))


def _create(connection: Connection, name: str, view: View) -> None:
    if view.arguments is not None:
        connection.execute(f"create macro {name}({view.arguments}) as table\n{view.text}")
        connection.execute(f"comment on macro table {name} is {literal(view.description)}")
        return
    # As text, since a view that is stored parsed forgets which of its steps are `not materialized`.
    connection.execute(f"create view {name} as from query({literal(_whole(name))})")
    connection.execute(f"comment on view {name} is {literal(view.description)}")
