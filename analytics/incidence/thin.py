"""The rules for thin strata, which have one reporting sentinel or none.

Such a stratum borrows from its pool: the strata of the same institution type under the same parent region. The
letters are those of "Thin strata" in docs/methods/incidence.md.
"""

from dataclasses import dataclass

import numpy as np

from analytics.incidence.arrays import Floats, divide, total
from analytics.incidence.design import SampleDesign
from analytics.incidence.sample import Sample


@dataclass(frozen=True)
class Pools:
    """What each pool can lend, by time, pool and domain. Variances are relative to the square of its ratio."""

    lenders: Floats  # K, its strata with reports.
    ratio: Floats  # R̄
    scatter: Floats  # B, of its strata's ratios.
    within: Floats  # W, the variance of one sentinel.

    @classmethod
    def of(cls, design: SampleDesign, sample: Sample) -> "Pools":
        pools, n, x = design.pools, sample.n, sample.sum_x
        lenders = ((n > 0) @ pools.T)[..., None]
        ratio = divide(total(pools, sample.ratio, x), (x @ pools.T)[..., None])
        squares = sample.ratio**2
        deviations = total(pools, squares, n > 0) - 2 * ratio * total(pools, sample.ratio, n > 0) + lenders * ratio**2
        scatter = divide(np.maximum(deviations, 0), (lenders - 1) * ratio**2)
        squared_means = total(pools, squares, np.maximum(n - 1, 0) * divide(x, n) ** 2)
        within = np.where(squared_means > 0, divide(total(pools, sample.squared_residuals), squared_means), scatter)
        return cls(lenders, ratio, scatter, within)

    def between(self, design: SampleDesign, sample: Sample, variance: Floats) -> Floats:
        """S, the true variance between strata: their scatter, less what sampling explains of it."""
        of_ratios = total(design.pools, variance, divide(np.minimum(sample.n, 1), sample.xi**2))
        noise = divide(of_ratios, self.lenders * self.ratio**2)
        return np.where(self.lenders > 1, np.maximum(self.scatter - noise, 0), self.within)

    def error(self, design: SampleDesign, sample: Sample, variance: Floats) -> Floats:
        """c, the variance of the pool's own ratio."""
        cases = (sample.sum_x @ design.pools.T)[..., None] * self.ratio
        return divide(total(design.pools, variance, divide(sample.sum_x, sample.xi) ** 2), cases**2)


def lone_level(xi: Floats, own_ratio: Floats, pool_ratio: Floats) -> Floats:
    """ξ·max(R, R̄). A lone sentinel that saw few cases, or none, is no evidence of a small error."""
    return xi * np.maximum(own_ratio, pool_ratio)


def lone_variance(level: Floats, within: Floats, v: Floats) -> Floats:
    """One sentinel: the stratum keeps its own ratio, and borrows the variance level²·W·(1 − 1/v)."""
    return level**2 * within * (1 - 1 / v)


def borrowed_estimate(xi: Floats, pool_ratio: Floats) -> Floats:
    """No sentinel: ξ·R̄."""
    return xi * pool_ratio


def borrowed_variance(estimate: Floats, between: Floats, within: Floats, v: Floats) -> Floats:
    """No sentinel: estimate²·(S + W/v), for how far the stratum's true ratio lies from its pool's."""
    return estimate**2 * (between + divide(within, v))


def shared_variance(borrowed: Floats, pool_error: Floats, covariance: Floats, pool_ratio: Floats) -> Floats:
    """The error of R̄, which all that a region has `borrowed` from one pool has in common.

    `covariance` is that of R̄ with the estimates of the lenders that lie in the region.
    """
    return borrowed**2 * pool_error + 2 * borrowed * divide(covariance, pool_ratio)
