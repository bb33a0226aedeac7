"""The upper tail of a count with a given mean and variance: negative binomial, or Poisson where the two are equal."""

import numpy as np
from scipy.special import betainc, pdtrc

from analytics._columns import Floats


def chance_above(limit: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """P(Y > limit) for a whole limit, where the variance is the dispersion times the mean."""
    chance: Floats = np.empty(len(mean))
    wide = dispersion > 1 + 1e-9
    chance[~wide] = pdtrc(limit[~wide], mean[~wide])
    chance[wide] = betainc(limit[wide] + 1, mean[wide] / (dispersion[wide] - 1), 1 - 1 / dispersion[wide])
    return chance


def upper_quantile(alpha: float, mean: Floats, dispersion: Floats) -> Floats:
    """The smallest whole number that is exceeded with probability `alpha` or less, found by halving."""
    # By Cantelli's inequality it is no larger than this.
    high: Floats = np.ceil(mean + np.sqrt(dispersion * mean * (1 - alpha) / alpha))
    low = np.full(len(mean), -1.0)
    while len(rows := np.flatnonzero(high - low > np.maximum(1, high * 1e-12))):
        middle = np.floor((low[rows] + high[rows]) / 2)
        is_enough = chance_above(middle, mean[rows], dispersion[rows]) <= alpha
        high[rows[is_enough]], low[rows[~is_enough]] = middle[is_enough], middle[~is_enough]
    return high
