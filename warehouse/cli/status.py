"""Commands that show the state of the data."""

from warehouse.api import Warehouse
from warehouse.cli.app import AsOf, Format, Formats, command
from warehouse.cli.output import show
from warehouse.messages import log
from warehouse.operations import checks
from warehouse.operations import status as state


@command
def status(db: Warehouse, style: Format = Formats.table) -> None:
    """Show the state of the data, and what needs attention."""
    with db._session.open() as connection:
        show(state.COLUMNS, state.findings(connection), style)


@command
def check(db: Warehouse, as_of: AsOf = None, style: Format = Formats.table) -> None:
    """List what a careful person would query in the data, latest week first."""
    with db._session.open(as_of=as_of) as connection:
        findings = connection.execute(checks.FINDINGS).fetchall()
    if findings or style != Formats.table:
        show(checks.COLUMNS, findings, style)
    else:
        log.info("The checks found nothing to query.")
