"""What thresholds, signals and nowcasts share: the weekly series, their excluded periods, and what they rest on."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from warehouse.analyses.parts import Inputs
from warehouse.dimensions.weeks import calendar_of
from warehouse.errors import TeitenError
from warehouse.store.database import Connection, column
from warehouse.store.sqltext import literal

HAS_FIGURE = "(cases is not null or rate is not null)"
BATCH_ROWS = 300_000


@dataclass(frozen=True)
class Exclusion:
    """`regions` are the one that it names and those inside it. `first` and `last` are the days its weeks start on."""

    disease: str | None
    regions: tuple[str, ...]
    first: date
    last: date
    reason: str | None


class Exclusions:
    def __init__(self, connection: Connection, *, honoured: bool = True) -> None:
        found = connection.execute(
            f"""select disease, list(inside.region order by inside.region), from_week, to_week, reason
            from exclusions join region_ancestors inside on exclusions.region = ancestor where {bool(honoured)}
            group by disease, ancestor, from_week, to_week, reason order by all"""
        ).fetchall()
        calendar = calendar_of(connection)
        self._all = [
            Exclusion(disease, tuple(regions), calendar.parse(first).first, calendar.parse(last).last, reason)
            for disease, regions, first, last, reason in found
        ]

    def of(self, disease: str, first: date = date.min, last: date = date.max) -> list[Exclusion]:
        """Those that hold for the disease in any week from `first` to `last`."""
        return [
            each for each in self._all if each.disease in (None, disease) and each.first <= last and each.last >= first
        ]


def chosen(diseases: Iterable[str] | None, region: str | None = None) -> str:
    """The condition for some diseases and one region. None stands for all."""
    of_diseases = "true" if diseases is None else f"disease in ({', '.join(map(literal, diseases))})"
    return of_diseases + ("" if region is None else f" and region = {literal(region)}")


def in_batches(connection: Connection, query: str) -> Iterator[pd.DataFrame]:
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


def cover_alike(cover: ArrayLike, other: float) -> NDArray[np.bool_]:
    """Whether plain counts come from as much of a region, within 10%, and so compare. weekly_levels asks the same."""
    return np.asarray(np.minimum(cover, other) >= 0.9 * np.maximum(cover, other))


def nothing_reported(disease: str | None, region: str | None, when: str = "") -> TeitenError:
    what = f"{disease or 'any disease'}{f' in {region}' if region else ''}{when}"
    return TeitenError(f'There are no weekly figures for {what}. "teiten status" shows what is loaded.')


class WeekDigests:
    """A digest of each disease's figures in each week, and the loads behind them.

    A stored part depends on the digests of the weeks that it reads, so a load that changes none of them is no cause
    to recompute it.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.starts: dict[str, list[date]] = {}
        self._digests: dict[str, list[int]] = {}
        self._implied: dict[str, list[int]] = {}
        # Implied sentinels come from other diseases' rates as well. A row is hashed twice, so that its columns mix.
        for disease, starts, digests, implied in connection.execute(
            f"""select disease, list(start_date order by start_date), list(digest order by start_date),
                list(if(rates is null, 0, all_rates) order by start_date)
            from (
                select disease, start_date, bit_xor(row_digest) as digest,
                    bit_xor(row_digest) filter (sentinels is null and cases_per_sentinel is not null) as rates,
                    bit_xor(rates) over (partition by start_date) as all_rates
                from (
                    select *, hash(hash(disease, region, start_date, cases, sentinels, visits, catchment, rate,
                        rate_unit, cases_per_sentinel, source, in_progress, note, cover)) as row_digest
                    from area_weeks where {HAS_FIGURE}
                ) group by disease, start_date
            ) group by disease order by disease"""
        ).fetchall():
            self.starts[disease], self._digests[disease], self._implied[disease] = starts, digests, implied

    def digest(self, disease: str, first: date, last: date, *, with_implied: bool = False) -> tuple[int, int]:
        weeks = slice(bisect_left(self.starts[disease], first), bisect_right(self.starts[disease], last))
        return sum(self._digests[disease][weeks]), sum(self._implied[disease][weeks]) if with_implied else 0

    def loads(self, disease: str, first: date, last: date) -> list[int]:
        starts, load_ids = self._loads[disease]
        return load_ids[bisect_left(starts, first) : bisect_right(starts, last)]

    @cached_property
    def _loads(self) -> dict[str, tuple[list[date], list[int]]]:
        found = self._connection.execute(
            """select disease, list(start_date order by start_date, load_id), list(load_id order by start_date, load_id)
            from (select distinct disease, start_date, load_id from active_weeks) group by disease"""
        ).fetchall()
        return defaultdict(lambda: ([], []), {disease: (starts, load_ids) for disease, starts, load_ids in found})


_bases: WeakKeyDictionary[Inputs, tuple[WeekDigests, Exclusions]] = WeakKeyDictionary()


def basis_of(inputs: Inputs) -> tuple[WeekDigests, Exclusions]:
    """Read once in each refresh."""
    if inputs not in _bases:
        _bases[inputs] = WeekDigests(inputs.connection), Exclusions(inputs.connection)
    return _bases[inputs]
