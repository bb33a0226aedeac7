"""Running a user's SQL."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import duckdb

from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.operations.overwriting import refuse_overwriting, statements
from warehouse.store.database import Connection
from warehouse.store.staleness import staleness

Parameters = Sequence[Any] | Mapping[str, Any] | None
_RESULTS = re.compile(
    r"\b(incidence_estimates|method_comparison|claims_check|sex_ratios|burden_estimates|model_(fits|terms|age_curves|comparisons))\b",
    re.IGNORECASE,
)


@contextmanager
def executed(connection: Connection, text: str, parameters: Parameters, *, as_of: bool) -> Iterator[Connection]:
    """Yields the connection, with the last statement's rows ready to fetch."""
    try:
        if not connection.extract_statements(text):
            raise TeitenError('There is no query. Try: teiten sql "from area_weekly limit 5"')
        if result := _RESULTS.search(text):
            if as_of:
                log.warning(
                    f'{result[0]} holds the last refresh, whatever --as-of says. "teiten incidence --as-of" goes back.'
                )
            elif reason := staleness(connection):
                log.warning(f'{result[0]} may be stale ({reason}). Run "teiten refresh".')
        *earlier, last = statements(text)
        for statement in earlier:
            refuse_overwriting(connection, statement, None)
            connection.execute(statement)
        refuse_overwriting(connection, last, parameters)
        yield connection.execute(last, parameters)
    except duckdb.Error as error:
        raise TeitenError(
            str(error) + " Add --write to change the warehouse." * ("read-only mode" in str(error))
        ) from None
