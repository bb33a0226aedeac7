"""The ratio and expansion estimators and their variances, for one stratum, as in Kawado et al. (2018).

The stratum has v institutions with ξ outpatients between them. Sentinel i of the n that report saw yᵢ cases among
xᵢ outpatients. Estimates and variances add over strata.
"""

import numpy as np

from analytics.incidence.arrays import Floats, divide


def ratio(sum_y: Floats, sum_x: Floats) -> Floats:
    """R = Σy / Σx. With every x = 1 it is ȳ."""
    return sum_y * divide(1.0, sum_x)


def estimate(xi: Floats, r: Floats) -> Floats:
    """ξ·R. With every x = 1 it is the expansion method's v·ȳ."""
    return xi * r


def squared_residuals(r: Floats, sum_y2: Floats, sum_xy: Floats, sum_x2: Floats) -> Floats:
    """Σ(yᵢ − R·xᵢ)². With every x = 1 it is Σ(yᵢ − ȳ)²."""
    return sum_y2 - r * (2 * sum_xy - r * sum_x2)


def ratio_variance(v: Floats, n: Floats, squares: Floats) -> Floats:
    """v²·(1/n − 1/v)·Σ(yᵢ − R·xᵢ)² / (n − 1)"""
    return v**2 * _unsampled(v, n) * divide(1.0, n - 1) * squares


def expansion_variance(v: Floats, n: Floats, squares: Floats) -> Floats:
    """v²·(1/n − 1/v)·(v / (v − 1))·Σ(yᵢ − ȳ)² / n"""
    return v**2 * _unsampled(v, n) * divide(v, v - 1) * divide(1.0, n) * squares


def interval(total: Floats, se: Floats, z: float) -> tuple[Floats, Floats]:
    """estimate ± z·se, cut at 0."""
    return np.maximum(total - z * se, 0), total + z * se


def _unsampled(v: Floats, n: Floats) -> Floats:
    """1/n − 1/v, which is 0 in a census."""
    return np.maximum(divide(1.0, n) - divide(1.0, v), 0)
