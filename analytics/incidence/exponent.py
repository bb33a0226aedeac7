"""Fits k in E(y) = R·xᵏ: the power of a sentinel's outpatients x that its cases y follow."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from analytics.incidence.arrays import Floats, Integers
from analytics.incidence.sums import Reports

# k is fitted on at least this many weeks with reports, and this many cases for each sentinel, if the year has them.
LEAST_WEEKS, LEAST_CASES, LOOK_BACK = 4, 10, 51
# The k that an estimate uses lies in this range, and so cannot be out by more than about this much.
LOWEST, HIGHEST, GREATEST_ERROR = 0.0, 1.5, 0.5
# k is clearly not 1 when its whole interval is further from 1 than this.
NEAR_ONE = 0.05


@dataclass(frozen=True)
class Exponent:
    """k and its 95% interval. They are NaN without cases, or with too few sentinels that differ in size."""

    k: float
    se: float
    lower: float
    upper: float
    weeks: int  # Those with reports that it was fitted on.

    @property
    def used(self) -> float:
        """What the estimate takes: k, drawn towards 1 by the share of (k − 1)² that its own error explains."""
        if not abs(self.k - 1) > self.se:
            return 1.0
        return float(np.clip(1 + (self.k - 1) * (1 - self.se**2 / (self.k - 1) ** 2), LOWEST, HIGHEST))

    @property
    def differs_from_one(self) -> bool:
        return self.upper < 1 - NEAR_ONE or self.lower > 1 + NEAR_ONE


def for_all_weeks(reports: Reports) -> Exponent:
    """One k for all these weeks."""
    return _fit(reports, np.flatnonzero(reports.x.any(axis=0)))


def for_each_week(history: Reports, weeks: Iterable[int]) -> list[Exponent]:
    """Each week's k, from that week and those before it, so that later reports never change an estimate.

    The weeks of `history` are consecutive.
    """
    reported = history.x > 0
    sentinels, cases = reported.sum(axis=0), np.where(reported, history.cases[..., 0], 0).sum(axis=0)
    return [_fit(history, _weeks_to_fit(sentinels, cases, week)) for week in weeks]


def _weeks_to_fit(sentinels: Floats, cases: Floats, week: int) -> Integers:
    """The latest weeks with reports up to `week`: as few as hold enough cases."""
    back = np.arange(week, max(week - LOOK_BACK, 0) - 1, -1)
    back = back[sentinels[back] > 0]
    enough = np.cumsum(cases[back]) >= LEAST_CASES * np.maximum.accumulate(sentinels[back])
    enough[: LEAST_WEEKS - 1] = False
    return back[: enough.argmax() + 1] if enough.any() else back


def _fit(history: Reports, weeks: Integers) -> Exponent:
    """Quasi-Poisson regression of E(y) = R·xᵏ, with an R for each stratum and week.

    Real counts scatter more at large institutions than Poisson counts do, so a sentinel has the weight 1/√x against
    the others of its stratum. The variance is the sandwich, over sentinels, with a correction for leverage.
    """
    unfitted = Exponent(np.nan, np.nan, np.nan, np.nan, len(weeks))
    sentinel, week = np.nonzero(history.x[:, weeks])
    cell = history.stratum[sentinel] * len(weeks) + week

    def in_cell(values: Floats) -> Floats:
        return np.asarray(np.bincount(cell, values)[cell], dtype=float)

    logs, n = np.log(history.x[sentinel, weeks[week]]), in_cell(np.ones(len(cell)))
    logs -= in_cell(logs) / n
    y = history.cases[sentinel, weeks[week], 0] * np.exp(-logs / 2)
    cases, k = in_cell(y), 1.0
    informative = np.unique(sentinel[(cases > 0) & (n > 1)])
    freedom = len(informative) - len(np.unique(history.stratum[informative])) - 1
    if freedom < 1:
        return unfitted

    for _ in range(25):  # Newton's method, with each R solved for.
        share = np.exp((k - 1 / 2) * logs)
        share /= in_cell(share)
        expected, contrast = share * cases, logs - in_cell(share * logs)
        score, information = (y - expected) * contrast, expected * contrast**2
        if information.sum() < 1e-9:
            return unfitted
        step = score.sum() / information.sum()
        k += np.clip(step, -1, 1)
        if abs(step) < 1e-8:
            break
    else:  # Each case is at the largest sentinel of its stratum, or each at the smallest.
        return unfitted

    leverage = share + (np.bincount(sentinel, information) / information.sum())[sentinel]
    scores = np.bincount(sentinel, score / np.sqrt(1 - np.minimum(leverage, 0.99)))
    # A few counts can lie on the curve by luck, so the error is at least that of Poisson counts.
    poisson = (information * np.exp(-logs / 2)).sum()
    se = float(np.sqrt(max((scores**2).sum(), poisson)) / information.sum())
    margin = float(stdtrit(freedom, 0.975)) * se
    return Exponent(float(k), se, float(k) - margin, float(k) + margin, len(weeks))
