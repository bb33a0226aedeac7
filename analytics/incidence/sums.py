"""The input of the estimators: the sentinels' reports, and their sums by stratum and by sentinel."""

from dataclasses import dataclass

import numpy as np

from analytics.incidence.arrays import Flags, Floats, Integers, add_up, divide


@dataclass(frozen=True)
class WeeklySums:
    """Each stratum's frame, and the sums over its reporting sentinels, in weeks under one frame."""

    v: Floats  # By stratum.
    xi: Floats  # By stratum, or by week and stratum; NaN if unknown.
    # By week and stratum.
    n: Floats
    sum_x: Floats
    sum_x2: Floats
    sum_x3: Floats
    # By week, stratum and domain.
    sum_y: Floats
    sum_y2: Floats
    sum_xy: Floats
    # For the cautions, which are not given without them.
    largest_institution: Floats | None = None  # By stratum: its outpatients.
    outpatients: Floats | None = None  # By stratum: those of the frame, if that is not ξ.
    largest_residual: Floats | None = None  # By week and stratum: the largest |y − R·x| of the totals.
    # For the power method, by week and stratum: how far ξ and Σx move when k moves by its standard error.
    xi_shift: Floats | None = None
    sum_x_shift: Floats | None = None


@dataclass(frozen=True)
class SentinelSums:
    """What a period's variance needs to know of each sentinel over those weeks."""

    x: Floats  # By sentinel and week; 0 where it sent no report.
    weighted_cases: Floats  # By sentinel and domain: Σ y / n over the weeks.

    @property
    def reported(self) -> Flags:
        return self.x > 0


@dataclass(frozen=True)
class Reports:
    """Each sentinel's own reports, for callers who have not added them up by stratum."""

    stratum: Integers  # By sentinel.
    x: Floats  # By sentinel and week: its outpatients; 0 where it sent no report, or is not in the sample.
    cases: Floats  # By sentinel, week and domain. The first domain is the total.

    def sums(self, v: Floats, xi: Floats) -> tuple[WeeklySums, SentinelSums]:
        def by_week_and_stratum(values: Floats, how: np.ufunc = np.add) -> Floats:
            return add_up(self.stratum, values, len(v), how).swapaxes(0, 1)

        reported = self.x > 0
        x, y = self.x, np.where(reported[..., None], self.cases, 0)
        n, sum_x, sum_y = by_week_and_stratum(reported.astype(float)), by_week_and_stratum(x), by_week_and_stratum(y)
        residuals = y[..., 0] - divide(sum_y[..., 0], sum_x).T[self.stratum] * x
        weeks = WeeklySums(
            v=v,
            xi=xi,
            n=n,
            sum_x=sum_x,
            sum_x2=by_week_and_stratum(x * x),
            sum_x3=by_week_and_stratum(x * x * x),
            sum_y=sum_y,
            sum_y2=by_week_and_stratum(y * y),
            sum_xy=by_week_and_stratum(x[..., None] * y),
            largest_residual=by_week_and_stratum(np.abs(residuals), np.maximum),
        )
        return weeks, SentinelSums(x, np.einsum("swd,sw->sd", y, divide(1.0, n).T[self.stratum]))
