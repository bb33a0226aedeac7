"""Running a user's SQL."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import date
from typing import Any

import duckdb

from warehouse.analyses.registry import RESULT_TABLES
from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.operations.edits import refusing_edits
from warehouse.operations.overwriting import refuse_overwriting, statements
from warehouse.store.catalog import definitions, upstream
from warehouse.store.database import Connection, see_internals
from warehouse.store.session import Session
from warehouse.store.staleness import staleness

Parameters = Sequence[Any] | Mapping[str, Any] | None


def _result_in(text: str) -> str | None:
    """The first name in a query that is a result table, or a view that reads one."""
    views = definitions()
    for name in dict.fromkeys(re.findall(r"\w+", text.lower())):
        if name in RESULT_TABLES or (
            name in views and any(views[each].reads & RESULT_TABLES for each in upstream(name))
        ):
            return str(name)
    return None


@contextmanager
def executed(
    session: Session, text: str, parameters: Parameters, *, write: bool, as_of: str | date | None
) -> Iterator[Connection]:
    """Yields a connection, with the last statement's rows ready to fetch."""
    with (
        session.open(write=write, as_of=as_of) as connection,
        refusing_edits(connection, text) if write else nullcontext(),
    ):
        try:
            if not connection.extract_statements(text):
                raise TeitenError('There is no query. Try: teiten sql "from area_weekly limit 5"')
            _warn_of_results(connection, text, is_past=as_of is not None)
            see_internals(connection, shown=False)
            *earlier, last = statements(text)
            for statement in earlier:
                refuse_overwriting(connection, session.location.path, statement, None)
                connection.execute(statement)
            refuse_overwriting(connection, session.location.path, last, parameters)
            yield connection.execute(last, parameters)
        except duckdb.Error as error:
            advice = " Add --write to change the warehouse." if "read-only mode" in str(error) else ""
            raise TeitenError(f"{error}{advice}") from None


def _warn_of_results(connection: Connection, text: str, *, is_past: bool) -> None:
    if not (result := _result_in(text)):
        return
    if is_past:
        log.warning(
            f"{result} rests on the last refresh, whatever --as-of says."
            ' Commands such as "teiten incidence --as-of" and "teiten signals --as-of" go back.'
        )
    elif reason := staleness(connection):
        log.warning(f'{result} may be stale ({reason}). Run "teiten refresh".')
