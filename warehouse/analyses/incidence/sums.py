"""Stratum sums from SQL, for one block of weeks at a time so that memory stays bounded."""

from collections.abc import Sequence
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analytics.incidence.design import Floats, Integers, Sentinels, Weeks, divide
from warehouse.analyses.incidence.domains import Domains
from warehouse.analyses.incidence.network import Network
from warehouse.store.database import Connection
from warehouse.store.sqltext import query
from warehouse.store.week_table import WEEK

Arrays = dict[str, Any]
_HERE = Path(__file__).parent
_serial = count()


def _temporary(connection: Connection, name: str, rows: pd.DataFrame, select: str) -> None:
    connection.register("estimator_input", rows)
    connection.execute(f"create or replace temp table {name} as select {select} from estimator_input")
    connection.unregister("estimator_input")


def prepare(connection: Connection, network: Network) -> list[tuple[str, str]]:
    """Give SQL the network's numbers. Returns the cells, which SQL numbers from 1."""
    rows = network.sentinels[["survey_year", "reporter_key", "member", "class", "outpatients"]]
    numbers = "survey_year, member::int as member, class::int as class, outpatients"
    _temporary(connection, "estimator_reporters", rows, f"reporter_key, {numbers}")
    _temporary(connection, "estimator_members", rows, f"distinct {numbers}")
    return connection.execute("select sex, age_group from cells order by cell").fetchall()


class Block:
    """The reports of consecutive weeks under one survey.

    Unless only weekly totals are wanted, they are read again, and so `kept` in temporary tables until `close`.
    """

    def __init__(
        self, connection: Connection, network: Network, first: date, last: date, survey_year: int, *, kept: bool
    ) -> None:
        self.connection, self.network, self.survey_year = connection, network, survey_year
        serial = next(_serial)
        self._tables = {kind: f"block_{serial}_{kind}" for kind in ("reports", "cells")}
        self._values = self._tables | {
            "disease": network.disease,
            "first": first,
            "last": last,
            "survey_year": survey_year,
        }
        self._kind = "table" if kept else "view"
        self._create("reports")
        self._classes = self._arrays("class_weeks")
        # Weeks without any report are left out.
        self._weeks = np.unique(self._classes["week"])
        self.starts = [first + int(week) * WEEK for week in self._weeks]
        self._cells: dict[int, bool] | None = None
        # By cell, 0 being the total: the domains that it counts in.
        self._fold = np.ones((1, 1))

    def _arrays(self, name: str, **values: object) -> Arrays:
        return self.connection.execute(query(_HERE / f"{name}.sql", **self._values, **values)).fetchnumpy()

    def _create(self, what: str) -> None:
        select = query(_HERE / f"block_{what}.sql", **self._values)
        self.connection.execute(f"create temp {self._kind} {self._tables[what]} as {select}")

    def close(self) -> None:
        self.connection.execute("; ".join(f"drop {self._kind} if exists temp.{name}" for name in self._tables.values()))

    def cells(self) -> dict[int, bool]:
        """The number of each cell that was reported, and whether it has a case."""
        if self._cells is None:
            self._create("cells")
            found = self.connection.execute(
                f"select cell, bool_or(cases != 0) from {self._tables['cells']} group by cell"
            )
            self._cells = dict(found.fetchall())
        return self._cells

    def weeks(self, methods: Sequence[str], domains: Domains, cells: list[tuple[str, str]]) -> dict[str, Weeks]:
        cases = self._classes | {"domain": np.zeros_like(self._classes["week"])}
        self._fold = np.ones((1, 1))
        if len(domains) > 1:
            parts = self._broken_down(domains, cells)
            cases = {name: np.concatenate([cases[name], parts[name]]) for name in parts}
        return {method: self._weeks_for(method, cases, len(domains)) for method in methods}

    def _broken_down(self, domains: Domains, cells: list[tuple[str, str]]) -> Arrays:
        groups = {group: domains.age_number(group) for group in {group for _, group in cells}}
        by_sex = np.array([domains.sex_number(sex) for sex, _ in cells])
        by_age = np.array([groups[group] for _, group in cells])
        self._fold = np.zeros((len(cells) + 1, len(domains)))
        for numbers in (0, by_sex, by_age, by_sex + by_age):
            self._fold[np.arange(len(cells)) + 1, numbers] = 1
        used = [by_sex[cell - 1] + by_age[cell - 1] for cell, has_cases in self.cells().items() if has_cases]
        return self._arrays(
            "class_cases", sex_domains=by_sex.tolist(), age_domains=by_age.tolist(), merges=len(set(used)) < len(used)
        )

    def _places(self, method: str, rows: Arrays) -> Integers:
        """Where each row of a class and week falls in a method's array. An unlinked class falls past its end."""
        view = self.network.methods[method]
        places = np.searchsorted(self._weeks, rows["week"]) * len(view.strata) + view.merged[rows["class"] >> 1]
        return np.where(rows["class"] & 1, places, len(self._weeks) * len(view.strata)) if method == "ratio" else places

    def _weeks_for(self, method: str, cases: Arrays, domains: int) -> Weeks:
        view, network = self.network.methods[method], self.network
        shape = (len(self._weeks), len(view.strata))
        by_week, by_domain = (
            self._places(method, self._classes),
            self._places(method, cases) * domains + cases["domain"],
        )
        n = _scatter(by_week, self._classes["n"], shape)
        y, y2 = (_scatter(by_domain, cases[name], (*shape, domains)) for name in ("y", "y2"))
        institutions = view.by_stratum(network.frame_column(self.survey_year, "institutions"))
        if method == "expansion":
            return Weeks(institutions, institutions, n, n, n, n, y, y2, y)
        x, x2, x3 = (_scatter(by_week, self._classes[name], shape) for name in ("x", "x2", "x3"))
        size = view.by_stratum(network.frame_column(self.survey_year, "outpatients"))
        return Weeks(institutions, size, n, x, x2, x3, y, y2, _scatter(by_domain, cases["xy"], (*shape, domains)))

    def sentinels(self, weeks: dict[str, Weeks]) -> dict[str, Sentinels]:
        """For the same domains as the last call of `weeks`."""
        shares = pd.DataFrame(
            {"class": self._classes["class"], "week": self._classes["week"], "ratio": 0.0, "expansion": 0.0}
        )
        for method, sums in weeks.items():
            shares[method] = np.append(divide(1.0, sums.n), 0)[self._places(method, self._classes)]
        _temporary(self.connection, "block_shares", shares, "*")
        cases = self._arrays("member_cases", source=self._tables["cells" if self._fold.shape[1] > 1 else "reports"])
        patterns, cells = self._arrays("member_weeks"), len(self._fold)
        outpatients = self.network.outpatients(self.survey_year)
        reported = np.zeros((len(outpatients), len(self._weeks)), dtype=bool)
        reported[patterns["member"]] = (patterns["weeks"][:, None] >> self._weeks) & 1
        found = {}
        for method in weeks:
            x = outpatients if method == "ratio" else np.ones(len(outpatients))
            by_cell = _scatter(cases["member"].astype(np.int64) * cells + cases["cell"], cases[method], (len(x), cells))
            found[method] = Sentinels(x, reported & (x > 0)[:, None], by_cell @ self._fold)
        return found


def _scatter(places: Integers, values: Floats, shape: tuple[int, ...]) -> Floats:
    size = int(np.prod(shape))
    return np.bincount(places, values, size)[:size].astype(float, copy=False).reshape(shape)
