"""The command that saves the warehouse."""

from pathlib import Path
from typing import Annotated

import typer

from warehouse.api import Warehouse
from warehouse.cli.app import command


@command
def backup(db: Warehouse, path: Annotated[Path, typer.Argument(metavar="FILE", help="A new .duckdb file.")]) -> None:
    """Copy the warehouse to a new file, and verify the copy."""
    db.backup(path)
