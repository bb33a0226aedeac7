"""Speed as ratios measured in one run, on one and ten synthetic national years: python -m benchmarks.speed"""

import logging
import math
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd

import warehouse
from benchmarks import peer_svy
from benchmarks.history import LAST_YEAR, History
from benchmarks.measure import ROOT, Cost, heading, machine, output_of, python, repeated, row, teiten
from warehouse.demo import cohort
from warehouse.store.sqltext import literal

GIGABYTES = 2


def best(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The shortest time, and the result."""
    seconds = []
    for _ in range(repeats):
        start, result = time.perf_counter(), work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def check_agreement(peer: str, theirs: pd.DataFrame, ours: pd.DataFrame) -> None:
    """The peers have no rule for thin strata, so figures that borrowed are left out."""
    own = ours[~ours["note"].fillna("").str.contains("borrowed")]
    both = own.merge(theirs, on=["period", "region", "method"], suffixes=("", "_peer"))
    if not len(both) == len(own) > 0.99 * len(ours):
        raise SystemExit(f"Only {len(both):,} of {len(ours):,} figures could be compared with {peer}.")
    for name in ("estimate", "se"):
        np.testing.assert_allclose(both[name], both[f"{name}_peer"], rtol=1e-9, atol=1e-6, err_msg=peer)


class Trial:
    """Everything that is measured on one length of history."""

    def __init__(self, history: History, base: Path, years: int) -> None:
        self.history, self.base, self.years = history, base, years
        rows = history.reports(range(LAST_YEAR + 1 - years, LAST_YEAR + 1))
        self.reports, self.week = history.write_holding_back(f"reports-{years}", rows)
        self.db, self.bare, self.twin = (base.with_name(f"{name}-{years}.duckdb") for name in ("ours", "bare", "twin"))
        self.seconds: dict[str, float] = {}
        self.gigabytes: dict[str, float] = {}
        print(f"{years} year(s): {len(rows):,} rows", flush=True)

    def keep(self, name: str, cost: Cost | float) -> None:
        """The shortest time and the highest peak."""
        self.seconds[name] = min(cost.seconds if isinstance(cost, Cost) else cost, self.seconds.get(name, math.inf))
        if isinstance(cost, Cost):
            self.gigabytes[name] = max(cost.gigabytes, self.gigabytes.get(name, 0))

    def load(self) -> None:
        def bare_load() -> None:
            with duckdb.connect(self.bare) as bare:
                bare.execute(f"create table reports as from read_csv({literal(str(self.reports))})")

        self.bare.unlink(missing_ok=True)
        self.keep("bare load", best(bare_load, 1)[0])
        self.keep("load", teiten(shutil.copy(self.base, self.db), "load", self.reports))

    def refresh(self) -> None:
        with duckdb.connect(self.bare) as bare:
            query = "select max(y) from (select sum(cases) as y from reports group by sentinel_id, year, week)"
            self.keep("bare group by", best(lambda: bare.execute(query).fetchall(), 3)[0])
        self.keep("refresh --full", teiten(self.db, "refresh", "--full"))

    def add_week(self) -> None:
        shutil.copy(self.db, self.twin)
        self.keep("load a week, refresh", teiten(self.twin, "load", self.week) + teiten(self.twin, "refresh"))

    def start(self) -> None:
        self.keep("import duckdb", python("-c", "import duckdb").seconds)
        self.keep('sql "select 1"', teiten(self.db, "sql", "select 1"))

    def other_commands(self) -> None:
        period = ["--disease", "influenza", "--from", LAST_YEAR + 1 - self.years, "--to", LAST_YEAR]
        others: dict[str, list[Any]] = {
            "status": [],
            "incidence --by region,sex,age_group": period,
            "sex-ratio": period,
            "report": [self.base.with_name("report.html")],
            "publish": [self.base.with_name(f"published-{self.years}.duckdb")],
        }
        for name, arguments in others.items():
            self.keep(name, teiten(self.db, *name.split(), *arguments))

    def estimates(self) -> None:
        db, folder = warehouse.connect(self.db), self.history.folder
        ask = partial(db.incidence, "influenza", LAST_YEAR + 1 - self.years, LAST_YEAR, by="week,region")
        seconds, ours = best(ask, 3)
        self.keep("weekly estimates", seconds)
        inputs = peer_svy.read(folder, self.reports)
        for peer, batched in (("svy, one design", True), ("svy, a design per week", False)):
            seconds, theirs = best(partial(peer_svy.estimates, *inputs, batched=batched), 1)
            self.keep(peer, seconds)
            check_agreement(peer, theirs.to_pandas(), ours)
        script = ["Rscript", ROOT / "benchmarks" / "peer_survey.R", folder, self.reports, folder / "survey.csv"]
        self.keep("R survey, one design", float(output_of(*script)))
        check_agreement("R survey", pd.read_csv(folder / "survey.csv"), ours)


# Each step and how often it runs. Whatever is compared takes turns, since a machine's speed drifts.
STEPS = {
    Trial.load: 5,
    Trial.refresh: 3,
    Trial.add_week: 5,
    Trial.start: 10,
    Trial.estimates: 2,
    Trial.other_commands: 1,
}


def constrained_fit(history: History) -> Cost:
    countries, db = ["XB", "XC", "XD"], history.folder / "cohort.duckdb"
    circulation = cohort.synthetic_circulation(countries, history.rng)
    warehouse.connect(db).load(
        history.write("circulation", circulation),
        history.write("cases", cohort.synthetic_cohort(100_000, circulation, history.rng)),
        add_regions={code: code for code in countries},
    )
    return teiten(db, "regress", "--study", "cohort", "--outcome", "infection", "--constrained")


def print_tables(one: Trial, ten: Trial, others: dict[str, Cost]) -> bool:
    """Returns whether every target holds."""
    heading("measured", "1 year, s", "10 years, s", "peak memory, GB")
    for name, seconds in ten.seconds.items():
        peak = f"{ten.gigabytes[name]:.2f}" if name in ten.gigabytes else ""
        row(name, f"{one.seconds[name]:.2f}", f"{seconds:.2f}", peak)
    for name, cost in others.items():
        row(name, "", f"{cost.seconds:.2f}", f"{cost.gigabytes:.2f}")
    s, week = ten.seconds, "load a week, refresh"
    fastest = min(seconds for name, seconds in s.items() if name.startswith(("svy", "R survey")))
    peak_of_all = max(*ten.gigabytes.values(), *(cost.gigabytes for cost in others.values()))
    targets = [
        ("the fastest peer over our weekly estimates", fastest / s["weekly estimates"], "at least", 20),
        ("`load` over the bare load", s["load"] / s["bare load"], "at most", 3),
        ("`refresh --full` over the bare group by", s["refresh --full"] / s["bare group by"], "at most", 25),
        ("one more week, over the same on one year", s[week] / one.seconds[week], "at most", 1.5),
        ('`sql "select 1"` over `import duckdb`', s['sql "select 1"'] / s["import duckdb"], "at most", 4),
        ("peak memory of any command, GB", peak_of_all, "at most", GIGABYTES),
    ]
    heading("on ten years", "measured", "target", "holds")
    held = [value >= limit if side == "at least" else value <= limit for _, value, side, limit in targets]
    for (name, value, side, limit), holds in zip(targets, held, strict=True):
        row(name, f"{value:.3g}", f"{side} {limit}", "yes" if holds else "**no**")
    return all(held)


def main() -> None:
    if not shutil.which("Rscript"):
        raise SystemExit("This needs R, with the packages survey and data.table.")
    logging.getLogger("teiten").setLevel(logging.ERROR)
    print(machine())
    with tempfile.TemporaryDirectory(prefix="teiten-speed-") as name:
        history, base = History(Path(name)), Path(name, "base.duckdb")
        teiten(base, "load", *history.reference())
        one, ten = (Trial(history, base, years) for years in (1, 10))
        for step, repeats in STEPS.items():
            print(f"Measuring: {step.__name__}", flush=True)
            for trial in (one, ten) * repeated(repeats):
                step(trial)
        others = {
            "regress --constrained, 100,000 cases": constrained_fit(history),
            "demo": teiten(Path(name, "demo.duckdb"), "demo", Path(name, "demo")),
        }
    raise SystemExit(not print_tables(one, ten, others))


if __name__ == "__main__":
    main()
