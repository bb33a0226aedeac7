"""Estimates for periods and their weeks, block by block."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import reduce
from itertools import groupby
from operator import add

from analytics.incidence import periods, pooled, regions, strata
from analytics.incidence.design import Floats
from warehouse.analyses.incidence import sums
from warehouse.analyses.incidence.domains import Domains
from warehouse.analyses.incidence.network import Network
from warehouse.analyses.incidence.table import Axes, Columns, Tabulator
from warehouse.dimensions.populations import Populations
from warehouse.dimensions.weeks import Calendar, Period
from warehouse.store.database import Connection

METHODS = ("ratio", "expansion")


@dataclass(frozen=True)
class Request:
    """The regions that are wanted in total, and those wanted by sex and age too."""

    totals: Sequence[str]
    broken_down: Sequence[str] = ()
    methods: Sequence[str] = METHODS
    age_groups: Sequence[str] | None = None
    level: float = 0.95


@dataclass
class _Held:
    block: sums.Block
    totals: dict[Domains, dict[str, periods.Totals]] = field(default_factory=dict)


class Estimator:
    """A year and a season share a block, so blocks are held until no period needs them."""

    def __init__(
        self, connection: Connection, network: Network, populations: Populations, calendar: Calendar, request: Request
    ) -> None:
        self.connection, self.network, self.calendar, self.request = connection, network, calendar, request
        self._tabulator = Tabulator(network, populations, calendar)
        self._cells = sums.prepare(connection, network)
        self._held: dict[tuple[date, date], _Held] = {}
        self._membership: dict[str, list[Floats]] = {
            method: [network.membership(method, list(wanted)) for wanted in (request.broken_down, request.totals)]
            for method in request.methods
        }

    def close(self, before: date = date.max) -> None:
        for key in [key for key in self._held if key[1] < before]:
            self._held.pop(key).block.close()

    def _blocks(self, period: Period, *, short: bool) -> list[_Held]:
        """Runs of weeks under one survey; if `short`, also within one year and season."""

        def place(start: date) -> tuple[int, ...]:
            year = self.calendar.number(start)[0]
            survey = self.network.surveys.in_force(self.network.top, year)
            return (
                (survey, year, self.calendar.season_year(start))
                if short
                else (survey, (start - period.first).days // 3710)
            )

        found = []
        for (survey, *_), run in groupby(period.starts, place):
            starts = list(run)
            key = (starts[0], starts[-1])
            if key not in self._held:
                self._held[key] = _Held(sums.Block(self.connection, self.network, *key, survey, kept=short))
            found.append(self._held[key])
        return [held for held in found if held.block.starts]

    def _domains(self, blocks: list[_Held]) -> Domains:
        seen: dict[tuple[str, str], bool] = {}
        for held in blocks if self.request.broken_down else ():
            for number, has_cases in held.block.cells().items():
                seen[self._cells[number - 1]] = has_cases or seen.get(self._cells[number - 1], False)
        return Domains.of(seen, self.request.age_groups)

    def estimate_all(self, wanted: Sequence[Period]) -> Iterator[tuple[Period, list[Columns]]]:
        """Years with their weeks, and seasons. A season follows both its years, and reuses their totals."""
        waiting = sorted(wanted, key=lambda period: (self.calendar.number(period.last)[0], period.kind == "season"))
        while waiting:
            self.close(before=min(period.first for period in waiting))
            period = waiting.pop(0)
            yield period, self.estimate(period, weekly=period.kind == "year", whole=True)

    def estimate(self, period: Period, *, weekly: bool, whole: bool) -> list[Columns]:
        """Rows for each week with reports, for the whole period, or both; none if it has no reports."""
        blocks = self._blocks(period, short=whole or bool(self.request.broken_down))
        domains = self._domains(blocks)
        pieces: list[Columns] = []
        for held in blocks:
            if weekly or domains not in held.totals:
                pieces += self._work_through(held, domains, weekly=weekly, whole=whole)
        if whole and blocks:
            starts = {start for held in blocks for start in held.block.starts}
            absent = [start for start in period.starts if start not in starts]
            remark = (
                f"Only {len(starts)} of {len(period.starts)} weeks have reports; not {self.calendar.spans(absent, 3)}."
            )
            surveys = sorted({held.block.survey_year for held in blocks})
            for method in self.request.methods:
                added = reduce(add, (held.totals[domains][method] for held in blocks))
                sample, errors = periods.period(self.network.methods[method].design, added)
                axes = Axes(method, [period], (), domains.pairs, surveys, len(starts), remark * bool(absent))
                pieces += self._rows(axes, sample, errors)
        return pieces

    def _work_through(self, held: _Held, domains: Domains, *, weekly: bool, whole: bool) -> list[Columns]:
        block, pieces = held.block, []
        weeks = block.weeks(self.request.methods, domains, self._cells)
        sentinels = block.sentinels(weeks) if whole else {}
        for method, week_sums in weeks.items():
            design = self.network.methods[method].design
            sample = strata.weekly(design, week_sums)
            errors = strata.errors(design, sample)
            if whole:
                held.totals.setdefault(domains, {})[method] = periods.totals(design, sample, errors, sentinels[method])
            if weekly:
                axes = Axes(
                    method,
                    [self.calendar.week(start) for start in block.starts],
                    (),
                    domains.pairs,
                    [block.survey_year],
                )
                pieces += self._rows(axes, sample, errors)
        return pieces

    def _rows(self, axes: Axes, sample: strata.Sample, errors: strata.Errors) -> list[Columns]:
        request, design = self.request, self.network.methods[axes.method].design
        model = pooled.fit(design, sample)
        pieces = []
        wanted = ((request.broken_down, slice(None)), (request.totals, slice(0, 1)))
        for (names, domains), membership in zip(wanted, self._membership[axes.method], strict=True):
            if names:
                figures = regions.estimates(design, sample, errors, model, membership, domains, request.level)
                pieces.append(
                    self._tabulator.columns(replace(axes, regions=names, domains=axes.domains[domains]), figures)
                )
        return pieces
