"""Commands that work on what is loaded."""

from pathlib import Path
from typing import Annotated

import typer

from warehouse.api import Warehouse
from warehouse.cli.app import Format, Formats, command
from warehouse.cli.output import show, show_frame


@command
def loads(db: Warehouse, style: Format = Formats.table) -> None:
    """List the loads."""
    brief = "load_id, file_name, layout, row_count, issued, loaded_at, retracted_at, replaced_on"
    with db._session.open() as connection:
        result = connection.execute(f"select {brief if style == Formats.table else '*'} from loads order by load_id")
        show([field[0] for field in result.description], result.fetchall(), style)


@command
def retract(db: Warehouse, load_id: Annotated[int, typer.Argument(metavar="ID", help="From teiten loads.")]) -> None:
    """Stop a load from counting; what it replaced counts again."""
    db.retract(load_id)


@command
def link(
    db: Warehouse,
    review: Annotated[
        Path | None, typer.Option(help="The .xlsx or .csv for doubtful matches; else links-to-review.xlsx.")
    ] = None,
    style: Format = Formats.table,
) -> None:
    """Find the roster's sentinels in the survey, by name and address."""
    show_frame(db.link(review=review), style)
