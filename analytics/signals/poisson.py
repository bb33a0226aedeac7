"""Quasi-Poisson regression on seasonal levels and a trend, for many series of one design at once.

log μ = θ(level) + β·t + offset. With this design a least-squares step needs no matrix inverse: β is the slope after
centring within each level, and θ follows from the levels' means. The steps and the stopping rule are those of R's glm.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics._columns import Flags, Floats
from analytics.signals.series import Places

_ROUNDS, _TOLERANCE = 25, 1e-8
_LEAST_LOG = np.log(np.finfo(float).eps)


@dataclass(frozen=True)
class BaselineDesign:
    """Each baseline week's time t, in weeks from the tested one, and level. The tested week has level 0."""

    steps: Places
    level: Places

    @cached_property
    def members(self) -> Floats:
        """Weeks by levels: 1 where the week has the level."""
        return np.equal.outer(self.level, np.arange(self.level.max() + 1)).astype(float)

    @cached_property
    def time(self) -> Floats:
        return self.steps.astype(float)


@dataclass(frozen=True)
class PoissonFit:
    """`fitted` and `leverage` have a value for each series and baseline week, the others one for each series."""

    fitted: Floats
    leverage: Floats
    dispersion: Floats
    converged: Flags
    # The tested week's mean, and the variance of its logarithm.
    expected: Floats
    log_variance: Floats


def fit(design: BaselineDesign, y: Floats, offset: Floats, prior: Floats, *, trend: bool) -> PoissonFit:
    """A week whose `prior` weight is 0 is left out. The offset of the tested week is 0."""
    mu = y + 0.1
    eta = np.log(mu)
    saturated = np.einsum("ij,ij->i", prior, y * np.log(np.where(y > 0, y, 1)) - y)

    def deviance(rows: Places | slice) -> Floats:
        return np.asarray(2 * (saturated[rows] + np.einsum("ij,ij->i", prior[rows], mu[rows] - y[rows] * eta[rows])))

    weights, log_expected = np.empty_like(y), np.empty(len(y))
    last, going = deviance(slice(None)), np.arange(len(y))
    for _ in range(_ROUNDS):
        rows = slice(None) if len(going) == len(y) else going
        weights[rows] = prior[rows] * mu[rows]
        working = eta[rows] - offset[rows] + y[rows] / mu[rows] - 1
        theta, beta = _least_squares(design, weights[rows], working, trend)
        eta[rows] = np.clip(theta @ design.members.T + beta[:, None] * design.time + offset[rows], _LEAST_LOG, 200)
        mu[rows], log_expected[rows] = np.exp(eta[rows]), theta[:, 0]
        now = deviance(rows)
        is_moving = ~(np.abs(now - last[rows]) < _TOLERANCE * (np.abs(now) + 0.1))
        last[rows], going = now, going[is_moving]
        if not len(going):
            break

    total, centre, spread = _moments(design, weights, trend)
    freedom = (prior > 0).sum(axis=1) - np.isfinite(total).sum(axis=1) - trend
    pearson = np.einsum("ij,ij->i", weights, (y / mu - 1) ** 2)
    dispersion = np.maximum(1, pearson / np.where(freedom > 0, freedom, np.nan))
    centred = design.time - centre @ design.members.T
    return PoissonFit(
        fitted=mu,
        leverage=weights * ((1 / total) @ design.members.T + centred**2 / spread[:, None]),
        dispersion=dispersion,
        converged=~np.isin(np.arange(len(y)), going),
        expected=np.exp(np.minimum(log_expected, 200)),
        log_variance=dispersion * (1 / total[:, 0] + centre[:, 0] ** 2 / spread),
    )


def _moments(design: BaselineDesign, weights: Floats, trend: bool) -> tuple[Floats, Floats, Floats]:
    """Each level's weight and mean time, and the sum of squares of time within levels.

    The weight of a level without weeks is infinite, as is the sum of squares without a trend: dividing by them gives 0.
    """
    total = weights @ design.members
    total[total == 0] = np.inf
    timed = (weights * design.time) @ design.members
    spread = weights @ design.time**2 - (timed**2 / total).sum(axis=1)
    return total, timed / total, np.where(trend & (spread > 0), spread, np.inf)


def _least_squares(design: BaselineDesign, weights: Floats, working: Floats, trend: bool) -> tuple[Floats, Floats]:
    total, centre, spread = _moments(design, weights, trend)
    weighted = weights * working
    by_level = weighted @ design.members
    beta = (weighted @ design.time - (centre * by_level).sum(axis=1)) / spread
    return by_level / total - beta[:, None] * centre, beta
