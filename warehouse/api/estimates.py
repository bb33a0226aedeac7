"""The verbs that estimate incidence from sentinels' reports."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from analytics.notes import in_english_strings
from warehouse.api.arguments import When, code_of
from warehouse.api.base import Connected
from warehouse.dimensions.weeks import calendar_of
from warehouse.store.session import to_list

if TYPE_CHECKING:
    import pandas as pd


class Estimating(Connected):
    def incidence(
        self,
        disease: str,
        start: When,
        end: When | None = None,
        *,
        region: str | None = None,
        by: str | Sequence[str] = (),
        ages: str | Sequence[str] | None = None,
        method: str = "both",
        interval: str = "published",
        separate_types: bool = False,
        level: float = 0.95,
        as_of: str | date | None = None,
        fill_late: bool = False,
    ) -> pd.DataFrame:
        """Estimated cases from `start` to `end`, by any of week, region, sex and age_group.

        `fill_late` gives the estimate to expect once the late sentinels are in.
        """
        from warehouse.analyses.incidence.query import incidence

        with self._session.open(as_of=as_of) as connection:
            rows = incidence(
                connection,
                code_of(connection, "disease", disease) or "",
                calendar_of(connection).between(start, end),
                region=code_of(connection, "region", region),
                by=to_list(by),
                method=method,
                interval=interval,
                separate_types=separate_types,
                age_groups=to_list(ages),
                level=level,
                fill_late=fill_late,
            )
        return in_english_strings(rows)

    def explain(
        self,
        disease: str,
        start: When,
        end: When | None = None,
        *,
        region: str | None = None,
        method: str = "ratio",
        as_of: str | date | None = None,
    ) -> pd.DataFrame:
        """The strata behind an estimate, whose rows add up to it and its variance. `attrs["files"]` names its files."""
        from warehouse.analyses.incidence.explain import explain

        with self._session.open(as_of=as_of) as connection:
            return explain(
                connection,
                code_of(connection, "disease", disease) or "",
                calendar_of(connection).between(start, end),
                region=code_of(connection, "region", region),
                method=method,
            )
