"""Reading the view `weekly_series`: counts, denominators, exclusions, and which weeks compare."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from warehouse.analyses.series.exclusions import Exclusion, Exclusions
from warehouse.errors import TeitenError
from warehouse.store.database import Connection, column
from warehouse.store.sqltext import literal, within

BATCH_ROWS = 300_000
# Published rates pin the sentinels down to a range. Its middle serves if the top is at most this times the bottom.
_NARROW = 1.1


def weekly_series(
    connection: Connection,
    weeks: Mapping[str, tuple[date, date]],
    exclusions: Exclusions,
    *,
    region: str | None = None,
    implied_sentinels: bool = False,
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each disease of `weeks` with its rows from its first to its last week. Many regions come a few at a time.

    The rows are those of the view, with `excluded`. With `implied_sentinels`, an unknown number of sentinels is
    inferred from the published rates.
    """
    wanted = " or ".join(
        f"({chosen([disease for disease in weeks if weeks[disease] == span], region)} and {within(*span)})"
        for span in set(weeks.values())
    )
    query = f"""select disease, region, start_date, cases::double as cases, rate, rate_unit, visits::double as visits,
            catchment::double as catchment, coalesce(own.sentinels, implied.sentinels)::double as sentinels,
            in_progress, is_open, coverage, coded_note
        from (from weekly_series where {wanted}) own
        left join (
            select disease, region, start_date, (fewest_sentinels + most_sentinels) / 2 as sentinels
            from implied_sentinels
            where ({wanted}) and most_sentinels <= {_NARROW} * fewest_sentinels and {bool(implied_sentinels)}
        ) implied using (disease, region, start_date)"""
    for batch in _in_batches(connection, query):
        for disease, rows in batch.groupby("disease"):
            yield str(disease), rows.assign(excluded=_is_excluded(rows, exclusions.of(str(disease))))


def _is_excluded(rows: pd.DataFrame, exclusions: list[Exclusion]) -> NDArray[np.bool_]:
    is_excluded = np.zeros(len(rows), dtype=bool)
    for each in exclusions:
        during = rows["start_date"].between(pd.Timestamp(each.first), pd.Timestamp(each.last))
        is_excluded |= (during & rows["region"].isin(each.regions)).to_numpy()
    return is_excluded


def chosen(diseases: Iterable[str] | None, region: str | None = None) -> str:
    """The condition for some diseases and one region. None stands for all."""
    of_diseases = "true" if diseases is None else f"disease in ({', '.join(map(literal, diseases))})"
    return of_diseases + ("" if region is None else f" and region = {literal(region)}")


def _in_batches(connection: Connection, query: str) -> Iterator[pd.DataFrame]:
    """A query's rows, a few whole series at a time. All at once, they would outgrow the memory limit."""
    connection.execute(f"create or replace temp table series as {query}")
    connection.execute(
        f"""create or replace temp table batches as
        select disease, region, (sum(count(*)) over (order by disease, region) - 1) // {BATCH_ROWS} as batch
        from temp.series group by disease, region"""
    )
    for batch in column(connection, "select distinct batch from temp.batches order by batch"):
        chosen = f"from temp.batches where batch = {batch}"
        yield connection.execute(f"from temp.series semi join ({chosen}) using (disease, region)").df()
    connection.execute("drop table temp.series; drop table temp.batches")


def comparable(coverage: ArrayLike, other: float) -> NDArray[np.bool_]:
    """Whether plain counts come from as much of a region, within 10%. The view graded_weeks asks the same."""
    return np.asarray(np.minimum(coverage, other) >= 0.9 * np.maximum(coverage, other))


def nothing_reported(disease: str | None, region: str | None, when: str = "") -> TeitenError:
    what = f"{disease or 'any disease'}{f' in {region}' if region else ''}{when}"
    return TeitenError(f'There are no weekly figures for {what}. "teiten status" shows what is loaded.')
