"""From a user's words to codes and periods."""

from datetime import date

from warehouse.dimensions.weeks import Period, calendar_of
from warehouse.errors import TeitenError
from warehouse.store.database import Connection

When = str | int | date


def code_of(connection: Connection, kind: str, text: str | None) -> str | None:
    from warehouse.dimensions import regions

    return None if text is None else regions.code_of(connection, kind, text)


def period_of(connection: Connection, start: When | None, end: When | None) -> Period | None:
    if start is None and end is not None:
        raise TeitenError(f"The period ends in {end} but has no start. Give both.")
    return None if start is None else calendar_of(connection).between(start, end)
