"""What a recent week's count will be once late reports and corrections are in, learnt from earlier revisions.

N(t, d) is a region's count for week t at lag d, as `_triangle` sets it out.
"""

from collections.abc import Callable, Collection, Iterable
from datetime import date
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from analytics._columns import Flags, Floats
from analytics._triangle import LAGS as LAGS
from analytics._triangle import RECENT_WEEKS, Triangle, from_frame
from analytics.confidence import normal_quantile
from analytics.errors import AnalysisError
from analytics.notes import Note, in_english_strings, public

# A past nowcast is judged once its week has aged this much more.
AGEING_WEEKS, FEWEST_ERRORS, ERROR_POWER = 4, 40, 0.75
# A region has errors of its own kind if chance would put so many outside the pooled limits less often than this.
UNLIKE_THE_POOL = 0.01
# The least and the greatest of so many errors hold 90% of those to come.
FEW_OWN_ERRORS = 19
Link = Callable[[Floats, Floats], Floats]

NEVER_REVISED = Note(
    "no_nowcast.never_revised",
    "No nowcast: no week has been revised within {weeks} weeks of its end, so there is nothing to learn from.",
    weeks=LAGS,
)
NOT_REPORTED = Note("no_nowcast.not_reported", "No nowcast: nothing has been reported for the week.")
_TOO_FEW = Note(
    "no_nowcast.short_history",
    "No nowcast: too little history of revisions. It takes {fewest} earlier nowcasts to judge one by.",
    fewest=FEWEST_ERRORS,
)
_TOO_NEW = Note("no_nowcast.new_region", "No nowcast: the region has too little history of its own.")
_ROUGH = Note("nowcast.rough", "The interval rests on few of the region's own revisions, and may be too narrow.")


def coded_nowcast(
    revisions: pd.DataFrame,
    as_of: str | date | None = None,
    *,
    level: float = 0.95,
    link: str = "median",
    issue_days: Iterable[date] = (),
    sums: Collection[str] = (),
) -> pd.DataFrame:
    """One row per region and week at lags 0 to 7 of the latest issue: reported, nowcast, lower, upper and note.

    `revisions` has region, week_ending, issued and cases: a week's whole count when first issued and whenever it
    changed. Only issues up to `as_of` are used. `issue_days` are days of further issues that changed none of these
    rows. `sums` are regions that only add up others, and so bring no errors of their own to the others' intervals.
    `link` is `median`, or `chain_ladder` for the classical ratio of sums.
    """
    normal_quantile(level)
    if link not in _LINKS:
        raise AnalysisError(f'"{link}" is not a link. Choose median or chain_ladder.')
    triangle = from_frame(revisions, as_of, issue_days, sums)
    factors = _factors(triangle, _LINKS[link])
    is_revised = bool((np.abs(np.diff(triangle.counts, axis=2)) > 0).any())
    pooled = ~triangle.regions.isin(sums)
    tables = []
    for week in range(max(triangle.now - LAGS + 1, 0), min(triangle.now + 1, triangle.latest.shape[1])):
        lag, reported = triangle.now - week, triangle.latest[:, week]
        errors = _past_errors(triangle, factors, lag, pooled)
        table = {"region": triangle.regions, "week_ending": triangle.first_ending + 7 * week, "lag": lag}
        if not is_revised or np.isfinite(errors[pooled]).sum() < FEWEST_ERRORS:
            figures: dict[str, Any] = {"note": _TOO_FEW if is_revised else NEVER_REVISED}
        else:
            figures = _with_interval(reported * factors(triangle.now)[:, lag], errors, pooled, level)
            figures["note"][np.isnan(reported)] = NOT_REPORTED
        tables.append(pd.DataFrame(table | {"reported": reported} | figures))
    columns = ["region", "week_ending", "lag", "reported", "nowcast", "lower", "upper", "note"]
    rows = (pd.concat(tables) if tables else pd.DataFrame()).reindex(columns=columns)
    return rows.sort_values(["region", "week_ending"], ignore_index=True)


nowcast = public(coded_nowcast, in_english_strings)


def weighted_median(before: Floats, after: Floats) -> Floats:
    """For each region, the median of its ratios N(t, d + 1)/N(t, d), with the weights √N(t, d)."""
    usable = (before > 0) & ~np.isnan(after)
    ratios = np.divide(after, before, out=np.full(before.shape, np.inf), where=usable)
    order = ratios.argsort(axis=1)
    running = np.take_along_axis(np.sqrt(np.where(usable, before, 0)), order, axis=1).cumsum(axis=1)
    middle = (running >= running[:, -1:] / 2).argmax(axis=1)
    regions = np.arange(len(before))
    return np.where(usable.any(axis=1), ratios[regions, order[regions, middle]], 1)


def chain_ladder(before: Floats, after: Floats) -> Floats:
    """For each region, ΣN(t, d + 1)/ΣN(t, d). One bulk correction inflates it for half a year."""
    known = ~np.isnan(before + after)
    total = before.sum(axis=1, where=known)
    return np.asarray(np.divide(after.sum(axis=1, where=known), total, out=np.ones(len(before)), where=total > 0))


_LINKS: dict[str, Link] = {"median": weighted_median, "chain_ladder": chain_ladder}


def _factors(triangle: Triangle, link: Link) -> Callable[[int], Floats]:
    """For a round of issues, f(d)·…·f(7) by region and lag d, from what was known in that round."""
    counts = triangle.counts
    linked = [np.flatnonzero((~np.isnan(counts[:, :, d] + counts[:, :, d + 1])).any(axis=0)) for d in range(LAGS)]

    @cache
    def factors(now: int) -> Floats:
        links = np.ones((len(counts), LAGS))
        for lag, weeks in enumerate(linked):
            if len(weeks := weeks[weeks + lag + 1 <= now][-RECENT_WEEKS:]):
                links[:, lag] = link(counts[:, weeks, lag], counts[:, weeks, lag + 1])
        return links[:, ::-1].cumprod(axis=1)[:, ::-1]

    return factors


def _past_errors(triangle: Triangle, factors: Callable[[int], Floats], lag: int, pooled: Flags) -> Floats:
    """By region and week, the scaled errors of the nowcasts made at this lag. NaN where there was none.

    The weeks are the latest 26, or as many as give 40 errors in the pooled regions.
    """
    counts = triangle.counts[:, :, lag]
    weeks = np.flatnonzero((~np.isnan(counts)).any(axis=0))
    errors = np.empty((len(counts), 0))
    for week in weeks[weeks + lag + AGEING_WEEKS <= triangle.now][::-1].tolist():
        if errors.shape[1] >= RECENT_WEEKS and np.isfinite(errors[pooled]).sum() >= FEWEST_ERRORS:
            break
        made = counts[:, week] * factors(week + lag)[:, lag]
        errors = np.column_stack([errors, (triangle.latest[:, week] - made) / (made + 1) ** ERROR_POWER])
    return errors


def _with_interval(point: Floats, errors: Floats, pooled: Flags, level: float) -> dict[str, Any]:
    """The pooled errors give the limits. A region's own widen them if it is not in the pool, or is unlike it."""
    shares = [(1 - level) / 2, (1 + level) / 2]
    low, high = np.nanquantile(errors[pooled], shares)
    known, missed = np.isfinite(errors).sum(axis=1), ((errors < low) | (errors > high)).sum(axis=1)
    is_apart = (known > 0) & (~pooled | (bdtrc(missed - 1, known, 1 - level) < UNLIKE_THE_POOL))
    lows, highs = np.full(len(point), low), np.full(len(point), high)
    for region in np.flatnonzero(is_apart):
        own_low, own_high = np.nanquantile(errors[region], shares, method="weibull")
        lows[region], highs[region] = min(low, own_low), max(high, own_high)

    notes = np.full(len(point), None, dtype=object)
    notes[is_apart & (known < FEW_OWN_ERRORS)] = _ROUGH
    notes[known == 0] = _TOO_NEW
    point = np.where(known > 0, point, np.nan)
    lower, upper = (np.round(np.maximum(point + (point + 1) ** ERROR_POWER * each, 0)) for each in (lows, highs))
    return {
        "nowcast": point,
        # If nearly all past errors had one sign, the interval would leave out the nowcast itself.
        "lower": np.minimum(lower, np.floor(point)),
        "upper": np.maximum(upper, np.ceil(point)),
        "note": notes,
    }
