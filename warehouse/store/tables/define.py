"""The words in which tables are defined. Each column takes its description from the glossary."""

from typing import Any

from sqlalchemy import Column, Double, Integer, MetaData, String, Table

from warehouse.store.glossary import GLOSSARY

metadata = MetaData()


def table(
    table_name: str, comment: str, required: dict[str, Any], /, *, internal: Any = False, **nullable: Any
) -> None:
    """An `internal` table may change in any release."""
    columns = [
        Column(name, kind, nullable=name in nullable, comment=GLOSSARY[name])
        for name, kind in (required | nullable).items()
    ]
    Table(table_name, metadata, *columns, comment=comment, info={"internal": internal})


def loaded(layout: str, row: str, required: dict[str, Any], /, **nullable: Any) -> None:
    table(
        f"loaded_{layout}", f"One row per load and {row}.", {"load_id": Integer} | required, internal=True, **nullable
    )


def text(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), String)


def doubles(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), Double)
