"""What a stored judgement of the weekly series rests on, so that a refresh can tell when it is stale."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from datetime import date
from functools import cached_property
from weakref import WeakKeyDictionary

from warehouse.analyses.partitions import Inputs
from warehouse.analyses.series.exclusions import Exclusions
from warehouse.store.database import Connection


class WeekDigests:
    """A digest of each disease's figures in each week, and the loads behind them.

    A stored partition depends on the digests of the weeks that it reads, so a load that changes none of them is no
    cause to recompute it.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.starts: dict[str, list[date]] = {}
        self._digests: dict[str, list[int]] = {}
        self._implied: dict[str, list[int]] = {}
        # Implied sentinels come from other diseases' rates as well. A row is hashed twice, so that its columns mix.
        for disease, starts, digests, implied in connection.execute(
            """select disease, list(start_date order by start_date), list(digest order by start_date),
                list(if(rates is null, 0, all_rates) order by start_date)
            from (
                select disease, start_date, bit_xor(row_digest) as digest,
                    bit_xor(row_digest) filter (sentinels is null and cases_per_sentinel is not null) as rates,
                    bit_xor(rates) over (partition by start_date) as all_rates
                from (
                    select *, hash(hash(disease, region, start_date, cases, sentinels, visits, catchment, rate,
                        rate_unit, cases_per_sentinel, source, in_progress, is_open, coded_note, coverage))
                        as row_digest
                    from weekly_series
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
