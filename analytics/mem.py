"""The Moving Epidemic Method: Vega et al. (2013, 2015), with the defaults of the R package mem 2.19."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np
import pandas as pd

from analytics._columns import Floats, amounts
from analytics.errors import AnalysisError

WEEKS = 52
FEWEST_SEASONS, MOST_SEASONS = 2, 10
THRESHOLDS = ("epidemic", "post_epidemic", "medium", "high", "very_high")
# The epidemic ends where one more week would add less than this percentage of the season.
_SLOPE = 2.8
_POOL_SIZE = 30
_GAP_FREEDOM = 6
_Z_EPIDEMIC = NormalDist().inv_cdf(0.95)
_Z_INTENSITY = tuple(NormalDist().inv_cdf(share) for share in (0.40, 0.90, 0.975))


@dataclass(frozen=True)
class Season:
    """A season with its gaps filled. `first`, `last` and `filled` are rows, counted from 0."""

    values: Floats
    filled: tuple[int, ...]
    first: int
    last: int
    # The percentage of the season's sum that falls in its epidemic.
    percent: float
    # The values before, during and after the epidemic, largest first.
    pools: tuple[list[float], ...]


def thresholds(seasons: pd.DataFrame) -> dict[str, float]:
    """The five thresholds and `seasons_used`, for the season that follows those given.

    `seasons` has a column for each season, oldest first, and a row for each of its 52 weeks. A week without a figure
    is NaN. Seasons without any case are dropped, and of the rest the last ten are used.
    """
    used = list(_timed(seasons).values())[-MOST_SEASONS:]
    if len(used) < FEWEST_SEASONS:
        raise AnalysisError(f"Thresholds need {FEWEST_SEASONS} seasons with cases, and there are {len(used)}.")
    return dict(zip(THRESHOLDS, from_seasons(used), strict=True)) | {"seasons_used": len(used)}


def epidemics(seasons: pd.DataFrame) -> pd.DataFrame:
    """For each season with cases: the first and last row of its epidemic, from 1, and their share of the season."""
    rows = [(name, season.first + 1, season.last + 1, season.percent) for name, season in _timed(seasons).items()]
    return pd.DataFrame(rows, columns=["season", "first_row", "last_row", "percent_of_season"])


def _timed(seasons: pd.DataFrame) -> dict[str, Season]:
    if len(seasons) != WEEKS:
        raise AnalysisError(f"A season has {WEEKS} rows, not {len(seasons)}. Enter a week without a figure as NaN.")
    columns = {name: amounts(seasons, name) for name in seasons.columns}
    return {name: timing(values) for name, values in columns.items() if np.nansum(values) > 0}


def timing(values: Floats) -> Season:
    """Find the epidemic in 52 weeks whose sum is positive."""
    values, filled = _fill_gaps(values)
    counted = np.where(np.isnan(values), 0.0, values)
    running = np.concatenate([[0.0], counted.cumsum()])
    # Row r holds the sums of r weeks from each first week. Those cut short by the season's end are never larger.
    sums = running[_window_ends()] - running[:WEEKS]
    curve = 100 * sums.max(axis=1) / running[-1]
    smooth = np.maximum(_curve_smoother() @ curve, 0)
    flat = np.flatnonzero(smooth[1:] - smooth[:-1] < _SLOPE)
    length = max(int(flat[0]), 1) if len(flat) else WEEKS
    first = _largest_window(counted, sums[length, : WEEKS + 1 - length], length)
    weeks = values.tolist()
    parts = (weeks[:first], weeks[first : first + length], weeks[first + length :])
    pools = tuple(sorted((value for value in part if not math.isnan(value)), reverse=True) for part in parts)
    return Season(values, filled, first, first + length - 1, float(curve[length]), pools)


def from_seasons(seasons: Sequence[Season]) -> tuple[float, ...]:
    """The THRESHOLDS, in their order. One whose pool has fewer than two values is NaN."""
    each = max(1, round(_POOL_SIZE / len(seasons)))
    before, during, after = ([value for season in seasons for value in season.pools[part][:each]] for part in range(3))
    shift = 1 if 0 in during else 0
    log_mean, log_sd = _mean_and_sd([math.log(value + shift) for value in during])
    return (
        *(mean + _Z_EPIDEMIC * sd for mean, sd in (_mean_and_sd(before), _mean_and_sd(after))),
        *(math.exp(log_mean + z * log_sd) - shift for z in _Z_INTENSITY),
    )


def _mean_and_sd(values: list[float]) -> tuple[float, float]:
    if len(values) < 2:
        return math.nan, math.nan
    mean = math.fsum(values) / len(values)
    return mean, math.sqrt(math.fsum([(value - mean) ** 2 for value in values]) / (len(values) - 1))


def _largest_window(values: Floats, sums: Floats, length: int) -> int:
    """The earliest on a tie. Near ties are added again exactly, so that rounding in a running sum cannot decide."""
    close = np.flatnonzero(sums >= sums.max() * (1 - 1e-9)).tolist()
    return int(max(close, key=lambda first: math.fsum(values[first : first + length].tolist())))


def _fill_gaps(values: Floats) -> tuple[Floats, tuple[int, ...]]:
    """A missing week between two known ones takes the smoother's value. Those at either end stay missing."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) == known[-1] - known[0] + 1:
        return values, ()
    gaps, smoother = _gap_smoother(tuple(known.tolist()))
    filled = values.copy()
    filled[list(gaps)] = np.maximum(smoother @ values[known], 0)
    return filled, gaps


@lru_cache(maxsize=1024)
def _gap_smoother(known: tuple[int, ...]) -> tuple[tuple[int, ...], Floats]:
    """The bandwidth is the one at which the smoother has six degrees of freedom. A wider one has fewer."""
    rows = np.array(known, dtype=float)
    narrow, wide = 0.5, float(WEEKS)
    for _ in range(40):
        bandwidth = (narrow + wide) / 2
        is_narrow = np.trace(_local_linear(rows, rows, bandwidth)) > _GAP_FREEDOM
        narrow, wide = (bandwidth, wide) if is_narrow else (narrow, bandwidth)
    gaps = tuple(sorted(set(range(known[0], known[-1])) - set(known)))
    return gaps, _local_linear(rows, np.array(gaps, dtype=float), bandwidth)


def _local_linear(known: Floats, wanted: Floats, bandwidth: float) -> Floats:
    """The matrix that takes values at `known` to a local linear regression at `wanted`, with Gaussian weights."""
    distance = known - wanted[:, None]
    exponent = -0.5 * (distance / bandwidth) ** 2
    weights = np.exp(exponent - exponent.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    centre = (weights * distance).sum(axis=1, keepdims=True)
    spread = (weights * (distance - centre) ** 2).sum(axis=1, keepdims=True)
    # Where all the weight lies on one week there is no slope, and that week's value stands.
    return np.asarray(weights * (1 - centre * (distance - centre) / np.where(spread > 1e-12, spread, np.inf)))


@cache
def _curve_smoother() -> Floats:
    lengths = np.arange(WEEKS + 1, dtype=float)
    return _local_linear(lengths, lengths, 1.0)


@cache
def _window_ends() -> "np.ndarray[tuple[int, ...], np.dtype[np.intp]]":
    return np.minimum(np.add.outer(np.arange(WEEKS + 1), np.arange(WEEKS)), WEEKS)
