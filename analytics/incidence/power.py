"""The power method: the ratio method with xᵏ for a sentinel's outpatients x, where the reports choose k.

Expansion takes cases to be proportional to x⁰, and the ratio method to x¹.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from analytics.incidence.arrays import Flags, Floats, Integers, add_up, divide
from analytics.incidence.sums import Reports, SentinelSums, WeeklySums

# k is fitted on at least this many weeks with reports, and this many cases for each sentinel, if the year has them.
LEAST_WEEKS, LEAST_CASES, LOOK_BACK = 4, 10, 51
# The k that an estimate uses lies in this range, and so cannot be out by more than about this much.
LOWEST, HIGHEST, GREATEST_ERROR = 0.0, 1.5, 0.5
# k is clearly not 1 when its whole interval is further from 1 than this.
NEAR_ONE = 0.05


@dataclass(frozen=True)
class Sizes:
    """Every institution of the frame. One whose outpatients are NaN or 0 adds no cases."""

    stratum: Integers
    outpatients: Floats


@dataclass(frozen=True)
class Exponent:
    """k and its 95% interval. They are NaN if the reports cannot tell: no cases, or too few sentinels that differ."""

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


def exponent(reports: Reports) -> Exponent:
    """One k for all these weeks."""
    return _fit(reports, np.flatnonzero(reports.x.any(axis=0)))


def weekly_exponents(history: Reports, weeks: Iterable[int]) -> list[Exponent]:
    """Each week's k, from that week and those before it, so that later reports never change an estimate.

    The weeks of `history` are consecutive.
    """
    reported = history.x > 0
    sentinels, cases = reported.sum(axis=0), np.where(reported, history.cases[..., 0], 0).sum(axis=0)
    return [_fit(history, _steady_weeks(sentinels, cases, week)) for week in weeks]


def sums(
    reports: Reports, institutions: Floats, sizes: Sizes, exponents: Sequence[Exponent], unknown: Flags | None = None
) -> tuple[WeeklySums, SentinelSums]:
    """The ratio method's sums with xᵏ for x, and a k for each week. Strata whose sizes are `unknown` get no figure."""
    strata, known = len(institutions), sizes.outpatients > 0
    stratum, outpatients = sizes.stratum[known], sizes.outpatients[known]
    k = np.array([each.used for each in exponents])
    error = np.fmin([each.se for each in exponents], GREATEST_ERROR)

    logs, (distinct, which) = np.log(outpatients), np.unique(k, return_inverse=True)
    size, slope = np.zeros((2, len(distinct), strata))
    for row, value in enumerate(distinct):
        powers = np.exp(value * logs)
        size[row], slope[row] = np.bincount(stratum, powers, strata), np.bincount(stratum, powers * logs, strata)
    # Scaled to add up to the frame's outpatients, sizes can be compared between weeks. No estimate depends on it.
    scale = divide(outpatients.sum(), size.sum(axis=1))[which] if known.any() else np.ones(len(k))
    size, slope = size[which] * scale[:, None], slope[which] * scale[:, None]
    size[:, (size[0] == 0) & (institutions > 0) | (False if unknown is None else unknown)] = np.nan

    logs = _log(reports.x)
    x = np.exp(k * logs) * scale * (reports.x > 0)
    weeks, sentinels = replace(reports, x=x).sums(institutions, size)
    x_slope = add_up(reports.stratum, x * logs, strata).T
    return replace(weeks, size_shift=slope * error[:, None], x_shift=x_slope * error[:, None]), sentinels


def _steady_weeks(sentinels: Floats, cases: Floats, week: int) -> Integers:
    """The latest weeks with reports up to `week`: as few as make k steady."""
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
    telling = np.unique(sentinel[(cases > 0) & (n > 1)])
    freedom = len(telling) - len(np.unique(history.stratum[telling])) - 1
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


def _log(x: Floats) -> Floats:
    return np.log(np.where(x > 0, x, 1))
