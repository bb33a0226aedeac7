"""Commands that show the state of the data."""

from warehouse.api import Warehouse
from warehouse.cli.app import Format, Formats, command
from warehouse.cli.output import show
from warehouse.operations import status as checks


@command
def status(db: Warehouse, style: Format = Formats.table) -> None:
    """Show the state of the data, and what needs attention."""
    with db._session.open() as connection:
        show(checks.COLUMNS, checks.findings(connection), style)
