"""The views: one SQL file each, created in the order in which they depend on one another."""

import re
from graphlib import TopologicalSorter

from warehouse.errors import TeitenError
from warehouse.store import resources
from warehouse.store.database import Connection, column
from warehouse.store.glossary import GLOSSARY
from warehouse.store.sqltext import identifier, literal


def definitions() -> dict[str, str]:
    texts = {file.stem: file.read_text(encoding="utf-8") for file in sorted(resources.STORE.glob("views/*/*.sql"))}
    reads = {
        name: sorted(texts.keys() & re.findall(r"(?:from|join) (\w+)", _code(text))) for name, text in texts.items()
    }
    return {name: texts[name] for name in TopologicalSorter(reads).static_order()}


def _code(text: str) -> str:
    return re.sub(r"--.*", "", text)


def _description(text: str) -> str:
    """The comment that a file opens with."""
    return " ".join(line[2:].strip() for line in text.split("\n\n")[0].splitlines() if line.startswith("--"))


def recreate(connection: Connection, ours: list[str]) -> list[str]:
    """Replace the views named in `ours` with those of this release, and return the new names."""
    for name in ours:
        connection.execute(f"drop view if exists {identifier(name)}")
    taken = column(
        connection,
        "select lower(table_name) from information_schema.tables"
        " where table_catalog = current_database() and table_schema = 'main'",
    )
    views = definitions()
    for name, text in views.items():
        if name in taken:
            raise TeitenError(
                f'This release needs the name "{name}", which a table or view of yours has.'
                " Rename yours with any DuckDB client, then try again. Nothing was changed."
            )
        connection.execute(f"create view {name} as\n{text}")
        connection.execute(f"comment on view {name} is {literal(_description(text))}")
        for field in column(connection, f"describe {name}"):
            connection.execute(f"comment on column {name}.{identifier(field)} is {literal(GLOSSARY[field])}")
    return list(views)
