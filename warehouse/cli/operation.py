"""Commands that refresh results and send them out."""

import traceback
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from warehouse.api import Warehouse
from warehouse.cli.app import command
from warehouse.errors import TeitenError
from warehouse.messages import log

_TARGET = "A .duckdb or .xlsx file, a folder, or postgresql://user@host/database."
Targets = Annotated[list[str] | None, typer.Option("--publish", metavar="TARGET", help=f"{_TARGET} May be repeated.")]


class LogFormats(StrEnum):
    json = "json"
    text = "text"


@command
def refresh(
    db: Warehouse,
    full: Annotated[bool, typer.Option("--full", help="Recompute everything, not only what changed.")] = False,
    targets: Targets = None,
) -> None:
    """Bring the result tables up to date."""
    db._refresh(full, targets or ())


@command
def publish(
    db: Warehouse,
    target: Annotated[str, typer.Argument(metavar="TARGET", help=_TARGET)],
    file_format: Annotated[str | None, typer.Option(help="For a folder: parquet or csv.")] = None,
    schema: Annotated[str | None, typer.Option(help="For PostgreSQL; else teiten.")] = None,
) -> None:
    """Copy the results to where BI tools read them."""
    db.publish(target, file_format=file_format, schema=schema)


@command
def update(
    db: Warehouse,
    inbox: Annotated[Path, typer.Argument(metavar="INBOX", help="The folder in which files arrive.")],
    targets: Targets = None,
    log_format: Annotated[
        LogFormats, typer.Option(help="JSON is one object a line, on standard error.")
    ] = LogFormats.json,
) -> None:
    """For a scheduler: load what is new in a folder, refresh, publish. A bad file does not hold back the others."""
    try:
        db._update(inbox, targets or ())
    except TeitenError:
        raise
    except Exception as error:  # Nobody is watching, so a fault of ours must reach the log in its format too.
        from warehouse.publish import redact

        raise TeitenError(f"teiten failed unexpectedly.\n{redact(traceback.format_exc())}") from error
    log.info("Finished.", extra={"fields": {"event": "finished", "exit_code": 0}})
