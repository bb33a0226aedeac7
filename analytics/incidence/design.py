"""What the estimators work on: the strata, and the sums over each stratum's reporting sentinels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Design:
    method: str
    # For each stratum: its region, and its pool (one institution type in one parent region), numbered from 0.
    area: Integers
    pool: Integers
    # For each sentinel: its stratum. A sentinel that changes stratum between surveys is two.
    stratum: Integers

    @cached_property
    def pools(self) -> Floats:
        return membership(self.pool)

    @cached_property
    def areas(self) -> Floats:
        return membership(self.area)

    @cached_property
    def members(self) -> list[Integers]:
        return [np.flatnonzero(self.stratum == index) for index in range(len(self.pool))]


@dataclass(frozen=True)
class Weeks:
    """Weeks under one frame. x is a sentinel's outpatients and y its cases."""

    institutions: Floats  # By stratum.
    size: Floats  # By stratum, or by week and stratum: the frame's sum of x; NaN if unknown.
    n: Floats  # By week and stratum, as are the sums of x, x² and x³.
    x: Floats
    x2: Floats
    x3: Floats
    y: Floats  # By week, stratum and domain, as are the sums of y² and xy.
    y2: Floats
    xy: Floats
    # For the cautions, which are not given without them. By stratum: the outpatients of the frame's largest
    # institution, and of all if that is not `size`. By week and stratum: the largest |y - rate * x| of the totals.
    largest: Floats | None = None
    outpatients: Floats | None = None
    top_residual: Floats | None = None
    # For the power method, by week and stratum: how far `size` and `x` move when k moves by its standard error.
    size_shift: Floats | None = None
    x_shift: Floats | None = None


@dataclass(frozen=True)
class Sentinels:
    """What a period's variance needs to know of each sentinel over those weeks."""

    x: Floats  # By sentinel, or by sentinel and week.
    reported: Flags  # By sentinel and week.
    weighted_cases: Floats  # By sentinel and domain: the sum over weeks of y / n.


@dataclass
class Sample:
    """Each week, or a period, as one sample of n sentinels from v institutions."""

    # By time and stratum.
    v: Floats
    size: Floats
    n: Floats
    x: Floats
    x2: Floats
    x3: Floats
    empty: Floats  # The share of the time in which no sentinel reported.
    # What missed reports leave of a period: of its sentinels' exposure, and of the contrasts between them.
    exposure: Floats
    contrast: Floats
    fault: Integers
    largest: Floats  # The outpatients of the largest institution; 0 if unknown.
    outpatients: Floats
    top_residual: Floats  # The largest term of `residuals`, for the totals; 0 if unknown.
    # By time, stratum and domain.
    cases: Floats
    rate: Floats  # Estimated cases per unit of size; 0 if no sentinel ever reported.
    estimate: Floats
    residuals: Floats  # The sum of (y - rate * x)².
    borrowed: Floats  # The part of the estimate for the time in which no sentinel reported.
    alone: Floats  # The level of cases for the time in which only one did.
    shift: Floats  # How far the estimate moves when the power method's k moves by its standard error.


@dataclass(frozen=True)
class Reports:
    """Each sentinel's own reports, for callers who have not added them up by stratum."""

    stratum: Integers  # By sentinel.
    x: Floats  # By sentinel and week: its outpatients; 0 where it sent no report, or is not in the sample.
    cases: Floats  # By sentinel, week and domain. The first domain is the total.

    def sums(self, institutions: Floats, size: Floats) -> tuple[Weeks, Sentinels]:
        reported = self.x > 0
        x, y = self.x, np.where(reported[..., None], self.cases, 0)
        terms = (reported.astype(float), x, x * x, x * x * x, y, y * y, x[..., None] * y)
        n, x1, x2, x3, y1, y2, xy = (add_up(self.stratum, term, len(institutions)).swapaxes(0, 1) for term in terms)
        weighted_cases = np.einsum("swd,sw->sd", y, divide(1.0, n).T[self.stratum])
        residuals = np.abs(y[..., 0] - divide(y1[..., 0], x1).T[self.stratum] * x)
        top = add_up(self.stratum, residuals, len(institutions), np.maximum).T
        weeks = Weeks(institutions, size, n, x1, x2, x3, y1, y2, xy, top_residual=top)
        return weeks, Sentinels(x, reported, weighted_cases)


def add_up(groups: Integers, values: Floats, count: int, how: np.ufunc = np.add) -> Floats:
    """The sums of the rows of `values` in each of `count` groups, or with np.maximum the greatest."""
    sums = np.zeros((count, *values.shape[1:]))
    if (np.diff(groups) < 0).any():
        order = np.argsort(groups, kind="stable")
        groups, values = groups[order], values[order]
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    sums[groups[firsts]] = how.reduceat(values, firsts)
    return sums


def membership(groups: Integers) -> Floats:
    return np.equal.outer(np.arange(groups.max(initial=0) + 1), groups).astype(np.float64)


def total(groups: Floats, values: Floats, weights: Floats | Flags | None = None) -> Floats:
    """Add up `values` over the strata of each group, with a weight for each time and stratum."""
    if values.ndim == 3 and values.shape[2] == 1:  # One product for all times is far quicker than one for each.
        return ((values[..., 0] if weights is None else values[..., 0] * weights) @ groups.T)[..., None]
    if values.ndim == 2 and weights is not None:  # Likewise for values that are the same at all times.
        by_stratum = (groups.T[:, :, None] * values[:, None, :]).reshape(len(values), -1)
        return (weights @ by_stratum).reshape(len(weights), len(groups), -1)
    return (groups if weights is None else groups * weights[:, None, :]) @ values


def greatest(groups: Floats, values: Floats) -> Floats:
    """By time and group: the largest of its strata's `values`, or 0."""
    by_stratum = np.ascontiguousarray(values.T)
    return np.array([by_stratum[inside].max(axis=0, initial=0) for inside in groups > 0]).T


def divide(above: Floats | float, below: Floats) -> Floats:
    """0 where there is nothing to divide by."""
    quotient: Floats = above / np.where(below > 0, below, np.inf)
    return quotient
