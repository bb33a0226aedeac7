"""Estimates for periods and their weeks, block by block."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import reduce
from itertools import groupby
from operator import add

from analytics.incidence.exponent import LEAST_WEEKS, LOOK_BACK, Exponent
from analytics.incidence.fit import IncidenceFit, PeriodSums
from warehouse.analyses.incidence import exponents, notes
from warehouse.analyses.incidence.axes import Axes
from warehouse.analyses.incidence.blocks import Block
from warehouse.analyses.incidence.domains import Domains
from warehouse.analyses.incidence.network import Era, Network
from warehouse.analyses.incidence.report_problems import ReportProblems
from warehouse.analyses.incidence.sums import sentinel_sums, weekly_sums
from warehouse.analyses.incidence.table import Columns, Tabulator
from warehouse.dimensions.populations import Populations
from warehouse.dimensions.weeks import Calendar, Period
from warehouse.store.database import Connection
from warehouse.store.week_table import FIRST_YEAR, WEEK

# The paper's two, which are stored.
METHODS = ("ratio", "expansion")
ALL_METHODS = (*METHODS, "power")
_LONGEST_BLOCK = 530  # Weeks.


@dataclass(frozen=True)
class Request:
    """The periods that are wanted; and the regions, in total or by sex and age too."""

    periods: Sequence[Period]
    totals: Sequence[str]
    broken_down: Sequence[str] = ()
    methods: Sequence[str] = METHODS
    age_groups: Sequence[str] | None = None
    level: float = 0.95
    # Whether each period is wanted as a whole, and not only week by week.
    whole: bool = True


class Estimator:
    """A year and a season share a block, so blocks and their totals are kept until no period needs them."""

    def __init__(
        self, connection: Connection, network: Network, populations: Populations, calendar: Calendar, request: Request
    ) -> None:
        self.connection, self.network, self.calendar, self.request = connection, network, calendar, request
        first, last = min(each.first for each in request.periods), max(each.last for each in request.periods)
        self._tabulator = Tabulator(network, populations, calendar, ReportProblems(connection, network, first, last))
        self._blocks: dict[tuple[date, date], Block] = {}
        self._totals: dict[tuple[Block, Domains], dict[str, PeriodSums]] = {}
        self._membership = {
            method: [network.methods[method].membership(list(names)) for names in (request.broken_down, request.totals)]
            for method in request.methods
        }

    def blocks(self, period: Period) -> list[Block]:
        """Runs of weeks in one era that have reports. Unless only weekly totals are wanted, in one year and season."""
        request = self.request
        short = request.whole or request.broken_down or "power" in request.methods

        def place(start: date) -> tuple[Era, int, int]:
            if short:
                return self.network.era(start), self.calendar.number(start)[0], self.calendar.season_year(start)
            return self.network.era(start), (start - period.first).days // 7 // _LONGEST_BLOCK, 0

        found = []
        for (era, *_), run in groupby(period.starts, place):
            starts = list(run)
            block = Block(self.connection, self.network, era, starts[0], starts[-1])
            found.append(self._blocks.setdefault((block.first, block.last), block))
        return [block for block in found if block.starts]

    def looked_back(self, block: Block) -> list[Block]:
        """The blocks of the weeks before this one that k may be fitted on."""
        first = max(block.first - LOOK_BACK * WEEK, self.calendar.start(FIRST_YEAR, 1))
        return self.blocks(Period("range", "", first, block.first - WEEK))

    def exponent(self, blocks: list[Block]) -> Exponent:
        """k for the weeks of these blocks. A few weeks are too few, so the year before them helps."""
        is_short = sum(len(block.starts) for block in blocks) < LEAST_WEEKS
        return exponents.of_period([*self.looked_back(blocks[0]), *blocks] if is_short else blocks)

    def _domains(self, blocks: list[Block]) -> Domains:
        seen: dict[tuple[str, str], bool] = {}
        for block in blocks if self.request.broken_down else ():
            seen |= {cell: has_cases or seen.get(cell, False) for cell, has_cases in block.cells.items()}
        return Domains.of(seen, self.request.age_groups)

    def estimate_all(self) -> Iterator[tuple[Period, list[Columns]]]:
        """Years with their weeks, and seasons. A season follows both its years, and reuses their totals."""
        waiting = sorted(
            self.request.periods, key=lambda period: (self.calendar.number(period.last)[0], period.kind == "season")
        )
        while waiting:
            needed = min(period.first for period in waiting)
            self._blocks = {key: block for key, block in self._blocks.items() if block.last >= needed}
            self._totals = {key: totals for key, totals in self._totals.items() if key[0].last >= needed}
            period = waiting.pop(0)
            yield period, self.estimate(period, weekly=period.kind == "year")

    def estimate(self, period: Period, *, weekly: bool) -> list[Columns]:
        """Rows for the whole period and, if `weekly`, for each week with reports; none if it has no reports."""
        blocks = self.blocks(period)
        domains = self._domains(blocks)
        chunks: list[Columns] = []
        for block in blocks if weekly else ():
            weeks = [self.calendar.week(start) for start in block.starts]
            for method, fit in self._fit_weeks(block, domains):
                chunks += self._rows(Axes(method, weeks, (), domains.pairs, [block.era]), fit)
        if self.request.whole and blocks:
            starts = {start for block in blocks for start in block.starts}
            absent = [start for start in period.starts if start not in starts]
            note = (
                notes.of_absent_weeks(len(starts), len(period.starts), self.calendar.spans(absent, 3))
                if absent
                else None
            )
            eras = list(dict.fromkeys(block.era for block in blocks))
            for method in self.request.methods:
                axes = Axes(method, [period], (), domains.pairs, eras, len(starts), note)
                chunks += self._rows(axes, self.fit_period(blocks, domains, method))
        return chunks

    def _fit_weeks(self, block: Block, domains: Domains) -> Iterator[tuple[str, IncidenceFit]]:
        if "power" in self.request.methods:
            sums, members = exponents.power_sums(block, self.looked_back(block), domains)
            weeks, sentinels = {"power": sums}, {"power": members}
        else:
            weeks = weekly_sums(block, self.request.methods, domains)
            sentinels = sentinel_sums(block, weeks, domains) if self.request.whole else {}
        for method, sums in weeks.items():
            fit = IncidenceFit.of_weeks(self.network.methods[method].design, sums)
            if self.request.whole:
                self._totals.setdefault((block, domains), {})[method] = fit.period_sums(sentinels[method])
            yield method, fit

    def fit_period(self, blocks: list[Block], domains: Domains, method: str) -> IncidenceFit:
        for block in blocks:
            if (block, domains) not in self._totals:
                list(self._fit_weeks(block, domains))
        added = reduce(add, (self._totals[block, domains][method] for block in blocks))
        return IncidenceFit.of_period(self.network.methods[method].design, added)

    def _rows(self, axes: Axes, fit: IncidenceFit) -> list[Columns]:
        wanted = ((self.request.broken_down, slice(None)), (self.request.totals, slice(0, 1)))
        return [
            self._tabulator.columns(
                replace(axes, regions=names, domains=axes.domains[domains]),
                fit.estimates(membership, domains, self.request.level),
            )
            for (names, domains), membership in zip(wanted, self._membership[axes.method], strict=True)
            if names
        ]
