"""How often the ratio method's 95% intervals hold the truth. Run `python -m benchmarks.coverage`.

The results are discussed in docs/methods/intervals.md.
"""

import argparse
import os
import sys
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from analytics.incidence.design import Floats
from benchmarks.coverage_scenarios import Replicate, UnavailableError, scenarios

SCHOOLS = Path(os.environ.get("REAL_DATA", Path(__file__).resolve().parents[2] / "shared" / "real"), "schools")
HEADER = (
    "| scenario | bias | withheld | published: mean | worst | national | width"
    " | pooled: mean | worst | national | width | target |"
)


@dataclass(frozen=True)
class Coverage:
    """Shares of the intervals that were given. `width` is the median over prefectures, relative to the truth."""

    mean: float
    worst: float
    national: float
    width: float

    @classmethod
    def of(cls, truth: Floats, lower: Floats, upper: Floats) -> "Coverage":
        given = ~np.isnan(lower)
        held = ((lower <= truth) & (truth <= upper)).sum(axis=0) / np.maximum(given.sum(axis=0), 1)
        # A prefecture that hardly ever gets a figure has no coverage to speak of.
        judged = 1 + np.flatnonzero(given[:, 1:].mean(axis=0) > 0.25)
        width = np.nanmean((upper - lower)[:, judged], axis=0) / truth[:, judged].mean(axis=0)
        return cls(held[judged].mean(), held[judged].min(), held[0], float(np.median(width)))

    @property
    def verdict(self) -> str:
        mean, worst = round(self.mean, 3), round(self.worst, 3)
        return "too short" if mean < 0.93 or worst < 0.90 else "too wide" if mean > 0.97 else "met"

    def __str__(self) -> str:
        return f"{self.mean:.1%} | {self.worst:.1%} | {self.national:.1%} | {self.width:.0%}"


@dataclass(frozen=True)
class Result:
    bias: float  # Of the national estimate.
    bias_se: float
    withheld: float  # The share of prefectural intervals that are NULL.
    published: Coverage
    pooled: Coverage

    def __str__(self) -> str:
        verdict = "biased" if abs(self.bias) > 0.01 + 3 * self.bias_se else self.pooled.verdict
        return f"{self.bias:+.1%} | {self.withheld:.1%} | {self.published} | {self.pooled} | {verdict}"


def measure(replicates: Iterable[Replicate], number: int, method: str = "ratio") -> Result:
    rows = []
    for plan, sentinels, cases, reported, truth in islice(replicates, number):
        found = plan.estimate(sentinels, cases, reported, method)
        figures = (found.estimate, found.lower, found.upper, found.pooled_lower, found.pooled_upper)
        rows.append([truth, *(values[0, :, -1] for values in figures)])
    truth, estimate, lower, upper, pooled_lower, pooled_upper = np.array(rows).swapaxes(0, 1)
    error = (estimate[:, 0] - truth[:, 0]) / truth[:, 0].mean()
    return Result(
        np.nanmean(error),
        np.nanstd(error) / np.sqrt(len(error)),
        np.isnan(lower[:, 1:]).mean(),
        Coverage.of(truth, lower, upper),
        Coverage.of(truth, pooled_lower, pooled_upper),
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("--replicates", type=int, default=1000, help="samples for each scenario (default: 1000)")
    parser.add_argument("--seed", type=int, default=2015, help="another seed gives other nations too")
    parser.add_argument("--only", default="", metavar="TEXT", help="run the scenarios whose name holds this")
    parser.add_argument("--schools", type=Path, default=SCHOOLS, metavar="FOLDER", help="the frame of the schools")
    options = parser.parse_args()
    chosen = [scenario for scenario in scenarios(options.schools) if options.only in scenario.name]
    if not chosen or options.replicates < 1:
        parser.error("Nothing to run: --only must be part of a scenario's name, and --replicates at least 1.")
    print(HEADER, "|---" * (HEADER.count("|") - 1) + "|", sep="\n")
    for scenario in chosen:
        rng = np.random.default_rng([options.seed, zlib.crc32(scenario.name.encode())])
        try:
            print(f"| {scenario.name} | {measure(scenario.replicates(rng), options.replicates)} |", flush=True)
        except UnavailableError as reason:
            print(f'Skipped "{scenario.name}": {reason}.', file=sys.stderr)


if __name__ == "__main__":
    main()
