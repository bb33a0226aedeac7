"""False alarms and power on synthetic series, as the number of sentinels changes: python -m benchmarks.alarms"""

from typing import Any

import numpy as np
import pandas as pd

from analytics.signals import signals
from benchmarks.measure import heading, row

SEED, SERIES = 2025, 3000
WEEKS, TESTED_WEEKS, SHORT_HISTORY = 280, 6, 20
# Japan's pediatric sentinels fell from about 3,100 to 2,370 in 2025-W15.
CHANGES = {"steady": 1.0, "24% fewer": 2370 / 3100, "31% more": 3100 / 2370}
OUTBREAKS = (1.5, 2.0)
# Each test's name, the weeks of history that it is given, whether it is given the sentinels, and its method.
TESTS = (
    ("Farrington, the default", WEEKS, True, None),
    ("Farrington, `--no-offset`", WEEKS, False, None),
    ("C1, the default on a short history", SHORT_HISTORY, True, None),
    ("`--method c1`", SHORT_HISTORY, True, "c1"),
    ("`--method c2`", SHORT_HISTORY, True, "c2"),
    ("`--method c3`", SHORT_HISTORY, True, "c3"),
)


def simulate(series: int, change: float, outbreak: float = 1.0, seed: int = SEED) -> pd.DataFrame:
    """Seasonal series with a trend and 10% noise from week to week. Sentinels change for the last six weeks.

    In one of those weeks, marked `planted`, the outbreak multiplies the mean.
    """
    rng, week = np.random.default_rng(seed), np.arange(WEEKS)
    phase, swing, trend, log_rate = (
        rng.uniform(low, high, (series, 1)) for low, high in ((0, 2 * np.pi), (0, 0.6), (-0.001, 0.001), (-1, 2))
    )
    sentinels = np.round(rng.integers(20, 130, (series, 1)) * np.where(week < WEEKS - TESTED_WEEKS, 1, change))
    planted = week == rng.integers(WEEKS - TESTED_WEEKS, WEEKS, (series, 1))
    rate = np.exp(log_rate + swing * np.cos(2 * np.pi * week / 52.18 + phase) + trend * week)
    mean = sentinels * rate * np.where(planted, outbreak, 1) * rng.gamma(100, 1 / 100, planted.shape)
    return pd.DataFrame(
        {
            "region": np.repeat(np.arange(series), WEEKS),
            "start_date": np.tile(np.datetime64("2020-01-06") + 7 * week, series),
            "cases": rng.poisson(mean).ravel(),
            "sentinels": sentinels.ravel(),
            "planted": planted.ravel(),
        }
    )


def assessed(counts: pd.DataFrame, history: int, offset: bool, method: str | None) -> pd.DataFrame:
    starts: Any = np.unique(counts["start_date"])
    given = counts[counts["start_date"] >= starts[-history]].drop(columns=[] if offset else ["sentinels"])
    found = signals(given, str(starts[-TESTED_WEEKS])[:10], method=method)
    return found.assign(alarm=found["alarm"].fillna(False), planted=counts["planted"])


def main() -> None:
    heading(
        "test", "sentinels", "false alarms", "stated chance", *(f"finds {size:g} times the cases" for size in OUTBREAKS)
    )
    worlds = {name: [simulate(SERIES, change, size) for size in (1, *OUTBREAKS)] for name, change in CHANGES.items()}
    for test, history, offset, method in TESTS:
        for name, counts in worlds.items():
            quiet, *outbreaks = (assessed(each, history, offset, method) for each in counts)
            powers = (f"{found.loc[found['planted'], 'alarm'].mean():.0%}" for found in outbreaks)
            row(test, name, f"{quiet['alarm'].mean():.1%}", f"{quiet['chance'].mean():.1%}", *powers)


if __name__ == "__main__":
    main()
