"""The input of the estimators: the sentinels' reports, and their sums by stratum and by sentinel."""

from dataclasses import dataclass

import numpy as np

from analytics.incidence.arrays import Flags, Floats, Integers, add_up, divide


@dataclass(frozen=True)
class WeeklySums:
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
class SentinelSums:
    """What a period's variance needs to know of each sentinel over those weeks."""

    x: Floats  # By sentinel, or by sentinel and week.
    reported: Flags  # By sentinel and week.
    weighted_cases: Floats  # By sentinel and domain: the sum over weeks of y / n.


@dataclass(frozen=True)
class Reports:
    """Each sentinel's own reports, for callers who have not added them up by stratum."""

    stratum: Integers  # By sentinel.
    x: Floats  # By sentinel and week: its outpatients; 0 where it sent no report, or is not in the sample.
    cases: Floats  # By sentinel, week and domain. The first domain is the total.

    def sums(self, institutions: Floats, size: Floats) -> tuple[WeeklySums, SentinelSums]:
        reported = self.x > 0
        x, y = self.x, np.where(reported[..., None], self.cases, 0)
        terms = (reported.astype(float), x, x * x, x * x * x, y, y * y, x[..., None] * y)
        n, x1, x2, x3, y1, y2, xy = (add_up(self.stratum, term, len(institutions)).swapaxes(0, 1) for term in terms)
        weighted_cases = np.einsum("swd,sw->sd", y, divide(1.0, n).T[self.stratum])
        residuals = np.abs(y[..., 0] - divide(y1[..., 0], x1).T[self.stratum] * x)
        top = add_up(self.stratum, residuals, len(institutions), np.maximum).T
        weeks = WeeklySums(institutions, size, n, x1, x2, x3, y1, y2, xy, top_residual=top)
        return weeks, SentinelSums(x, reported, weighted_cases)
