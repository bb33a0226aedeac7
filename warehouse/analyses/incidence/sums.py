"""The views' sums as arrays, for one block of weeks at a time so that memory stays bounded."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from analytics.ages import ALL
from analytics.incidence.design import Floats, Integers, Sentinels, Weeks, divide
from warehouse.analyses.incidence.domains import Domains
from warehouse.analyses.incidence.network import Era, Network
from warehouse.store.database import Connection
from warehouse.store.sqltext import literal, within
from warehouse.store.week_table import WEEK

Arrays = dict[str, Any]
# The columns of stratum_weeks and stratum_groups that hold each method's sums. Expansion has every x equal to 1.
OF_SENTINELS = {
    "ratio": ("linked_sentinels", "linked_outpatients", "linked_outpatients_squared", "linked_outpatients_cubed"),
    "expansion": ("sentinels",) * 4,
}
OF_CASES = {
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

    def _time(self, rows: Arrays) -> Integers:
        """The place of each row's week among `starts`."""
        places = np.zeros(self._weeks[-1] + 1, dtype=np.int64)
        places[self._weeks] = np.arange(len(self._weeks))
        return places.take(rows["week"])

    @cached_property
    def cells(self) -> dict[tuple[str, str], bool]:
        """Each sex and age group that was reported, and whether it has a case."""
        here = literal(np.flatnonzero(self.era.strata >= 0).tolist())
        found = self.connection.execute(
            f"""select sex, age_group, bool_or(has_cases) from (
                select cell, stratum_key, bool_or(cases != 0) as has_cases from sampled_cells({self._arguments})
                group by all
            ) join cells using (cell) where list_contains({here}, stratum_key) group by all"""
        )
        return {(sex, age_group): has_cases for sex, age_group, has_cases in found.fetchall()}

    def weeks(self, methods: list[str], domains: Domains) -> dict[str, Weeks]:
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

    def _weeks_for(self, method: str, groups: Arrays | None, domains: int) -> Weeks:
        view, totals = self.network.methods[method], self._stratum_weeks
        shape = (len(self.starts), len(view.strata))
        places = np.ravel_multi_index((self._time(totals), view.merged[totals["stratum"]]), shape)
        n, x, x2, x3 = (_add_up(places, totals[name], shape) for name in OF_SENTINELS[method])
        y, y2, xy = cases = [_add_up(places, totals[name], shape)[..., None] for name in OF_CASES[method]]
        if groups:
            at = (self._time(groups), view.merged[groups["stratum"]], groups["domain"])
            places = np.ravel_multi_index(at, (*shape, domains))
            y, y2, xy = by_domain = [_add_up(places, groups[name], (*shape, domains)) for name in OF_CASES[method]]
            for values, total in zip(by_domain, cases, strict=True):
                values[..., :1] = total
        institutions = view.by_stratum(self.network.frame_column(self.era, "institutions"))
        outpatients = view.by_stratum(self.network.frame_column(self.era, "outpatients"))
        return Weeks(institutions, institutions if method == "expansion" else outpatients, n, x, x2, x3, y, y2, xy)

    def sentinels(self, weeks: dict[str, Weeks], domains: Domains) -> dict[str, Sentinels]:
        """What a period's variance needs of each sentinel, beyond its stratum's sums."""
        reports = self._read(
            "member_key, 0 as cell, cases::double as cases",
            f"""sentinel_weeks join reporters_of({literal(self.network.disease)}) using (reporter_key)
            where {self._condition} and start_date between first_week and last_week and cases is not null""",
        )
        reports = cells = _placed(reports, "member", self.era.members[reports["member_key"]])
        counts_in = np.ones((1, 1))
        if len(domains) > 1:
            cells = self._read("member_key, cell, cases", f"sampled_cells({self._arguments}) where cases != 0")
            cells = _placed(cells, "member", self.era.members[cells["member_key"]])
            counts_in = domains.of_cells(self.connection.execute("select cell, sex, age_group from cells").fetchall())
        members, time = len(self.network.member_strata), self._time(cells)
        places = np.ravel_multi_index((cells["member"], cells["cell"]), (members, len(counts_in)))
        found = {}
        for method, sums in weeks.items():
            x = np.zeros((members, len(self.starts)))
            sizes = 1 if method == "expansion" else self.network.outpatients[reports["member_key"]]
            x[reports["member"], self._time(reports)] = sizes
            shares = divide(1.0, sums.n).T[self.network.methods[method].design.stratum] * (x > 0)
            by_cell = _add_up(places, cells["cases"] * shares[cells["member"], time], (members, len(counts_in)))
            found[method] = Sentinels(x, x > 0, by_cell @ counts_in)
        return found


def _placed(rows: Arrays, name: str, numbers: Integers) -> Arrays:
    """The rows with these numbers as a column, less those of other networks and of strata without a frame."""
    rows, kept = rows | {name: numbers}, numbers >= 0
    return rows if kept.all() else {column: values[kept] for column, values in rows.items()}


def _add_up(places: Integers, values: Floats, shape: tuple[int, ...]) -> Floats:
    return np.bincount(places, values, int(np.prod(shape))).astype(float, copy=False).reshape(shape)
