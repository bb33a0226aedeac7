"""Array types, sums over groups of strata or sentinels, and division that gives 0 for an empty group."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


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
    """From each stratum's group to a row for each group, with 1 for its strata."""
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
