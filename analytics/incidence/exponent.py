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
    """The latest weeks with reports up to `week`: as few as have enough cases."""
    back = np.arange(week, max(week - LOOK_BACK, 0) - 1, -1)
    back = back[sentinels[back] > 0]
    enough = np.cumsum(cases[back]) >= LEAST_CASES * np.maximum.accumulate(sentinels[back])
    enough[: LEAST_WEEKS - 1] = False
    return back[: enough.argmax() + 1] if enough.any() else back


@dataclass(frozen=True)
class _Observations:
    """The reports that k is fitted on, as parallel arrays. A group is one stratum and week, with its own R."""

    sentinel: Integers
    group: Integers
    log_size: Floats  # ln(x / x̃), where x̃ is the group's geometric mean.
    weighted_cases: Floats  # y·√(x̃ / x)


@dataclass(frozen=True)
class _Contributions:
    """What each report adds to the fit, at one k."""

    share: Floats  # Of its group's expected cases.
    score: Floats
    information: Floats


def _fit(history: Reports, weeks: Integers) -> Exponent:
    """Quasi-Poisson regression of E(y) = R·xᵏ, with an R for each stratum and week. The interval is k ± t·√V."""
    observations = _observations(history, weeks)
    freedom = _freedom(observations, history.stratum)
    solution = _solve(observations) if freedom >= 1 else None
    if solution is None:
        return Exponent(np.nan, np.nan, np.nan, np.nan, len(weeks))
    k, contributions = solution
    se = _standard_error(observations, contributions)
    margin = float(stdtrit(freedom, 0.975)) * se
    return Exponent(k, se, k - margin, k + margin, len(weeks))


def _observations(history: Reports, weeks: Integers) -> _Observations:
    """Real counts scatter more at large institutions than Poisson counts do, so a report has the weight √(x̃ / x)."""
    sentinel, week = np.nonzero(history.x[:, weeks])
    group = history.stratum[sentinel] * len(weeks) + week
    log_x = np.log(history.x[sentinel, weeks[week]])
    log_size = log_x - _group_sum(group, log_x) / _group_sum(group, np.ones(len(group)))
    return _Observations(sentinel, group, log_size, history.cases[sentinel, weeks[week], 0] * np.exp(-log_size / 2))


def _freedom(observations: _Observations, stratum: Integers) -> int:
    """The sentinels less their strata, less 1, in the groups that have a case and two reports."""
    group = observations.group
    has_case, reports = _group_sum(group, observations.weighted_cases) > 0, _group_sum(group, np.ones(len(group)))
    sentinels = np.unique(observations.sentinel[has_case & (reports > 1)])
    return len(sentinels) - len(np.unique(stratum[sentinels])) - 1


def _solve(observations: _Observations) -> tuple[float, _Contributions] | None:
    """Newton's method from k = 1. There is no k if sizes do not differ, or each case is at the largest or smallest."""
    k, group_cases = 1.0, _group_sum(observations.group, observations.weighted_cases)
    for _ in range(25):
        contributions = _contributions(observations, group_cases, k)
        if contributions.information.sum() < 1e-9:
            return None
        step = contributions.score.sum() / contributions.information.sum()
        k += float(np.clip(step, -1, 1))
        if abs(step) < 1e-8:
            return k, contributions
    return None


def _contributions(observations: _Observations, group_cases: Floats, k: float) -> _Contributions:
    """With each R solved for, a group's cases are shared out in proportion to the weight times xᵏ."""
    group, log_size = observations.group, observations.log_size
    weighted_power = np.exp((k - 1 / 2) * log_size)
    share = weighted_power / _group_sum(group, weighted_power)
    expected, centred = share * group_cases, log_size - _group_sum(group, share * log_size)
    return _Contributions(share, (observations.weighted_cases - expected) * centred, expected * centred**2)


def _standard_error(observations: _Observations, contributions: _Contributions) -> float:
    """√V, from the sandwich over sentinels, with each report's score divided by √(1 − leverage).

    A few counts can lie on the curve by luck, so V is at least that of Poisson counts.
    """
    sentinel, information = observations.sentinel, contributions.information
    leverage = contributions.share + (np.bincount(sentinel, information) / information.sum())[sentinel]
    scores = np.bincount(sentinel, contributions.score / np.sqrt(1 - np.minimum(leverage, 0.99)))
    if_poisson = (information * np.exp(-observations.log_size / 2)).sum()
    return float(np.sqrt(max((scores**2).sum(), if_poisson)) / information.sum())


def _group_sum(group: Integers, values: Floats) -> Floats:
    """For each report, the sum over its group."""
    return np.asarray(np.bincount(group, values)[group], dtype=float)
