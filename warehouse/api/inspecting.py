"""The verbs that look at the data: its state, its checks, and SQL."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

from warehouse.api.base import Connected
from warehouse.operations import adhoc, checks, status

if TYPE_CHECKING:
    import pandas as pd


class Inspecting(Connected):
    def status(self) -> pd.DataFrame:
        """What is loaded, what is stale and what is missing: topic, state (ok or attention) and detail."""
        import pandas as pd

        with self._session.open() as connection:
            return pd.DataFrame(status.findings(connection), columns=list(status.COLUMNS))

    def check(self, *, as_of: str | date | None = None) -> pd.DataFrame:
        """What a careful person would query in the data: check, disease, region, period, sentinel_id and detail."""
        with self._session.open(as_of=as_of) as connection:
            return connection.execute(checks.FINDINGS).df()

    def sql(
        self, query: str, parameters: adhoc.Parameters = None, *, write: bool = False, as_of: str | date | None = None
    ) -> pd.DataFrame:
        """Run SQL, read-only unless `write`. `as_of` shows the views as they stood on that day."""
        with adhoc.executed(self._session, query, parameters, write=write, as_of=as_of) as result:
            return result.df()
