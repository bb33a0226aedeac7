"""The views' sums as arrays, for one block of weeks at a time so that memory stays bounded."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from analytics.ages import ALL
from analytics.incidence.arrays import Flags, Floats, Integers, add_up, divide
from analytics.incidence.sums import Reports, SentinelSums, WeeklySums
from warehouse.analyses.incidence.domains import Domains
from warehouse.analyses.incidence.network import Era, Network, Stratification
from warehouse.store.database import Connection
from warehouse.store.sqltext import literal, within
from warehouse.store.week_table import WEEK

Arrays = dict[str, Any]
# A longer block is a list of weekly totals. Its reports are not read one by one, which only one caution would need.
_MOST_WEEKS_READ = 106
# The columns of stratum_weeks and stratum_groups that hold each method's sums. Expansion has every x equal to 1.
OF_SENTINELS: dict[str, tuple[str, ...]] = {
    "ratio": ("linked_sentinels", "linked_outpatients", "linked_outpatients_squared", "linked_outpatients_cubed"),
    "expansion": ("sentinels",) * 4,
}
OF_CASES: dict[str, tuple[str, ...]] = {
    "ratio": ("linked_cases", "linked_cases_squared", "cases_by_outpatients"),
    "expansion": ("cases", "cases_squared", "cases"),
}


def _columns(*tables: dict[str, tuple[str, ...]]) -> str:
    names = dict.fromkeys(name for table in tables for names in table.values() for name in names)
    return ", ".join(f"coalesce({name}, 0)::double as {name}" for name in names)


@dataclass(frozen=True, eq=False)
class Block:
    """The reports of consecutive weeks in one era. Its arrays run over those weeks that have any."""

    connection: Connection
    network: Network
    era: Era
    first: date
    last: date

    def _read(self, columns: str, source: str) -> Arrays:
        week = f"((start_date - {literal(self.first)}) // 7)::smallint as week"
        return self.connection.execute(f"select {week}, {columns} from {source}").fetchnumpy()

    @property
    def _arguments(self) -> str:
        return ", ".join(map(literal, (self.network.disease, self.first, self.last)))

    @property
    def _condition(self) -> str:
        return f"disease = {literal(self.network.disease)} and {within(self.first, self.last)}"

    @cached_property
    def _stratum_weeks(self) -> Arrays:
        rows = self._read(f"stratum_key, {_columns(OF_SENTINELS, OF_CASES)}", f"stratum_weeks where {self._condition}")
        return _placed(rows, "stratum", self.era.strata[rows["stratum_key"]])

    @cached_property
    def _weeks(self) -> Integers:
        return np.flatnonzero(np.bincount(self._stratum_weeks["week"]))

    @cached_property
    def starts(self) -> list[date]:
        return [self.first + int(week) * WEEK for week in self._weeks]

    @property
    def cases(self) -> dict[date, float]:
        """The cases at linked sentinels in each week."""
        by_week = self.sum_of("linked_cases", self.network.methods["ratio"]).sum(axis=1)
        return dict(zip(self.starts, by_week.tolist(), strict=True))

    @property
    def _is_long(self) -> bool:
        return len(self.starts) > _MOST_WEEKS_READ

    def _time(self, rows: Arrays) -> Integers:
        """The place of each row's week among `starts`."""
        places = np.zeros(self._weeks[-1] + 1, dtype=np.int64)
        places[self._weeks] = np.arange(len(self._weeks))
        found: Integers = places.take(np.asarray(rows["week"]))
        return found

    @cached_property
    def _cell_names(self) -> list[tuple[int, str, str]]:
        return self.connection.execute("select cell, sex, age_group from cells order by cell").fetchall()

    @cached_property
    def _cells(self) -> tuple[Integers, Arrays]:
        """The cells that were reported, and each sentinel's rows with cases."""
        rows = self._read("member_key, cell, cases", f"sampled_cells({self._arguments})")
        inside = (self.era.members >= 0).take(rows["member_key"])
        return np.flatnonzero(np.bincount(rows["cell"][inside])), _where(rows, inside & (rows["cases"] != 0))

    @cached_property
    def cells(self) -> dict[tuple[str, str], bool]:
        """Each sex and age group that was reported, and whether it has a case."""
        reported, with_cases = set(self._cells[0]), set(np.flatnonzero(np.bincount(self._cells[1]["cell"])))
        return {(sex, group): cell in with_cases for cell, sex, group in self._cell_names if cell in reported}

    def weeks(self, methods: list[str], domains: Domains) -> dict[str, WeeklySums]:
        groups = self._stratum_groups(domains) if len(domains) > 1 else None
        return {method: self._weeks_for(method, groups, len(domains)) for method in methods}

    def _stratum_groups(self, domains: Domains) -> Arrays:
        wider = {
            group: domains.age_groups[domains.age_number(group)] for (_, group), any_ in self.cells.items() if any_
        }
        age_map = f"map({literal(list(wider))}, {literal(list(wider.values()))})"
        argument = f"age_map := {age_map if len(set(wider.values())) < len(wider) else 'null'}"
        named = self.connection.execute(
            f"select sex, age_group, both_key, sex_key, age_key from cell_groups({argument})"
        ).fetchall()
        numbers = np.zeros(max(row[-1] for row in named) + 1, dtype=np.int64)
        for sex, group, *keys in named:
            numbers[keys] = domains.number(sex, group), domains.number(sex, ALL), domains.number(ALL, group)
        source = f"stratum_groups({self._arguments}, {argument})"
        rows = self._read(f"stratum_key, group_key, {_columns(OF_CASES)}", source)
        return _placed(rows | {"domain": numbers[rows["group_key"]]}, "stratum", self.era.strata[rows["stratum_key"]])

    def sum_of(self, name: str, view: Stratification) -> Floats:
        """A column of stratum_weeks, by week and stratum."""
        rows, shape = self._stratum_weeks, (len(self.starts), len(view.strata))
        return _add_up(self._time(rows) * shape[1] + view.merged[rows["stratum"]], rows[name], shape)

    def _weeks_for(self, method: str, groups: Arrays | None, domains: int) -> WeeklySums:
        view = self.network.methods[method]
        sums = {name: self.sum_of(name, view) for name in {*OF_SENTINELS[method], *OF_CASES[method]}}
        n, x, x2, x3 = (sums[name] for name in OF_SENTINELS[method])
        by_domain = {name: sums[name][..., None] for name in OF_CASES[method]}
        if groups:
            places = (self._time(groups) * len(view.strata) + view.merged[groups["stratum"]]) * domains + groups[
                "domain"
            ]
            for name in by_domain:
                by_domain[name] = _add_up(places, groups[name], (*n.shape, domains))
                by_domain[name][..., 0] = sums[name]
        y, y2, xy = (by_domain[name] for name in OF_CASES[method])
        institutions, outpatients, largest = (
            self.network.frame_column(self.era, name) for name in ("institutions", "outpatients", "largest_outpatients")
        )
        return WeeklySums(
            view.by_stratum(institutions),
            view.by_stratum(institutions if method == "expansion" else outpatients),
            *(n, x, x2, x3, y, y2, xy),
            largest=add_up(view.merged, np.nan_to_num(largest), len(view.strata), np.maximum),
            outpatients=view.by_stratum(outpatients),
            top_residual=None if self._is_long else self._top_residual(method, divide(y[..., 0], x)),
        )

    def _top_residual(self, method: str, rate: Floats) -> Floats:
        """By week and stratum: the largest |y - rate * x| of a sentinel."""
        rows, strata = self._reports, self.network.methods[method].design.stratum
        places, x = rows["time"] * rate.shape[1] + strata.take(rows["member"]), self._x(rows, method)
        top = np.zeros(rate.size)
        np.maximum.at(top, places, np.abs(rows["cases"] - rate.take(places) * x) * (x > 0))
        return top.reshape(rate.shape)

    @cached_property
    def _reports(self) -> Arrays:
        return self._read_reports(self._condition)

    def _read_reports(self, condition: str) -> Arrays:
        rows = self._read(
            "member_key, cases::double as cases",
            f"""sentinel_weeks join reporters_of({literal(self.network.disease)}) using (reporter_key)
            where {condition} and start_date between first_week and last_week and cases is not null""",
        )
        rows = _placed(rows, "member", self.era.members[rows["member_key"]])
        return rows | {"time": self._time(rows)}

    def _by_cell(self, domains: Domains) -> tuple[Arrays, Floats]:
        """Each sentinel's cases by week and cell; and by cell and domain, 1 where the one counts in the other."""
        if len(domains) == 1:
            return self._reports | {"cell": 0}, np.ones((1, 1))
        rows = self._cells[1]
        placed = {"member": self.era.members.take(rows["member_key"]), "time": self._time(rows)}
        return rows | placed, domains.of_cells(self._cell_names)

    def _x(self, rows: Arrays, method: str) -> Floats:
        return (
            np.ones(len(rows["member"])) if method == "expansion" else self.network.outpatients.take(rows["member_key"])
        )

    def _by_sentinel(self, values: Floats) -> Floats:
        """From a value for each report to an array by sentinel and week."""
        found = np.zeros((len(self.network.member_strata), len(self.starts)))
        found[self._reports["member"], self._reports["time"]] = values
        return found

    def sentinels(self, weeks: dict[str, WeeklySums], domains: Domains) -> dict[str, SentinelSums]:
        """What a period's variance needs of each sentinel, beyond its stratum's sums."""
        cells, counts_in = self._by_cell(domains)
        shape, found = (len(self.network.member_strata), len(counts_in)), {}
        places, when = cells["member"] * shape[1] + cells["cell"], cells["member"] * len(self.starts) + cells["time"]
        for method, sums in weeks.items():
            x = self._by_sentinel(self._x(self._reports, method))
            shares = divide(1.0, sums.n).T[self.network.methods[method].design.stratum] * (x > 0)
            found[method] = SentinelSums(
                x, x > 0, _add_up(places, cells["cases"] * shares.take(when), shape) @ counts_in
            )
        return found

    @cached_property
    def reports(self) -> Reports:
        """Each linked sentinel's outpatients and cases, week by week."""
        x, cases = (self._by_sentinel(values) for values in (self._x(self._reports, "ratio"), self._reports["cases"]))
        return Reports(self.network.member_strata, x, cases[..., None])

    def reports_in(self, starts: list[date]) -> Reports:
        """The same for some of its weeks, which are in order."""
        times = np.array([self.starts.index(start) for start in starts])
        if not self._is_long:
            return replace(self.reports, x=self.reports.x[:, times], cases=self.reports.cases[:, times])
        rows = self._read_reports(f"{self._condition} and start_date in ({', '.join(map(literal, starts))})")
        x, cases = np.zeros((2, len(self.network.member_strata), len(starts)))
        at = rows["member"], np.searchsorted(times, rows["time"])
        x[at], cases[at] = self._x(rows, "ratio"), rows["cases"]
        return Reports(self.network.member_strata, x, cases[..., None])

    def reports_by(self, domains: Domains) -> Reports:
        cells, counts_in = self._by_cell(domains)
        shape = (*self.reports.x.shape, len(counts_in))
        places = (cells["member"] * shape[1] + cells["time"]) * shape[2] + cells["cell"]
        return replace(self.reports, cases=_add_up(places, cells["cases"], shape) @ counts_in)


def _placed(rows: Arrays, name: str, numbers: Integers) -> Arrays:
    """The rows with these numbers as a column, less those of other networks and of strata without a frame."""
    return _where(rows | {name: numbers}, numbers >= 0)


def _where(rows: Arrays, kept: Flags) -> Arrays:
    return rows if kept.all() else {column: values[kept] for column, values in rows.items()}


def _add_up(places: Integers, values: Floats, shape: tuple[int, ...]) -> Floats:
    return np.bincount(places, values, int(np.prod(shape))).astype(float, copy=False).reshape(shape)
