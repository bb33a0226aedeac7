"""How estimates and intervals did against the truth, over many samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics.incidence.arrays import Floats
from analytics.incidence.fit import Estimates

COLUMNS = (
    "bias | error | withheld | published: mean | worst | national | width | warned | unwarned"
    " | pooled: mean | worst | national | width"
)


def figures(truth: Floats, found: Estimates) -> Floats:
    """One sample's results in the last domain, by figure, time and region. The nation is the first region."""
    limits = (found.estimate, found.lower, found.upper, found.pooled_lower, found.pooled_upper, found.too_short)
    return np.array([np.atleast_2d(truth), *(values[..., -1] for values in limits)])


@dataclass(frozen=True)
class Coverage:
    """Shares of the intervals that were given. `width` is the median over regions, relative to the truth."""

    mean: float
    worst: float
    national: float
    width: float

    @classmethod
    def of(cls, truth: Floats, lower: Floats, upper: Floats) -> "Coverage":
        given = ~np.isnan(lower)
        held = ((lower <= truth) & (truth <= upper)).sum(axis=0) / np.maximum(given.sum(axis=0), 1)
        # A region that hardly ever gets a figure has no coverage to speak of.
        judged = 1 + np.flatnonzero(given[:, 1:].mean(axis=0) > 0.25)
        width = np.nanmean((upper - lower)[:, judged], axis=0) / truth[:, judged].mean(axis=0)
        return cls(held[judged].mean(), held[judged].min(), held[0], float(np.median(width)))

    def verdict(self, least_in_worst: float = 0.90, most_on_average: float = 0.97) -> str:
        mean, worst = round(self.mean, 3), round(self.worst, 3)
        return "too short" if mean < 0.93 or worst < least_in_worst else "too wide" if mean > most_on_average else "met"

    def __str__(self) -> str:
        return f"{self.mean:.1%} | {self.worst:.1%} | {self.national:.1%} | {self.width:.0%}"


@dataclass(frozen=True)
class Result:
    # Of the national estimate, relative to the truth. `error` is the root mean square.
    bias: float
    bias_se: float
    error: float
    withheld: float  # The share of regional intervals that are NULL.
    published: Coverage
    warned: float  # The share of regions' published intervals that are said to be too short.
    unwarned: float  # The coverage of the others.
    pooled: Coverage

    @classmethod
    def of(cls, samples: Sequence[Floats]) -> "Result":
        """From the `figures` of each sample."""
        truth, estimate, lower, upper, pooled_lower, pooled_upper, warned = np.concatenate(samples, axis=1)
        true_total = truth[:, 0].reshape(len(samples), -1)
        errors = (estimate[:, 0].reshape(true_total.shape) - true_total) / true_total.mean(axis=0)
        unwarned = ((lower <= truth) & (truth <= upper))[:, 1:][((warned == 0) & ~np.isnan(lower))[:, 1:]]
        return cls(
            float(np.nanmean(errors)),
            float(np.nanstd(errors.mean(axis=1)) / np.sqrt(len(samples))),
            float(np.sqrt(np.nanmean(errors**2))),
            float(np.isnan(lower[:, 1:]).mean()),
            Coverage.of(truth, lower, upper),
            float(warned[:, 1:].mean()),
            float(unwarned.mean()) if len(unwarned) else np.nan,
            Coverage.of(truth, pooled_lower, pooled_upper),
        )

    def __str__(self) -> str:
        unwarned = "" if np.isnan(self.unwarned) else f"{self.unwarned:.0%}"
        return (
            f"{self.bias:+.1%} | {self.error:.1%} | {self.withheld:.1%} | {self.published}"
            f" | {self.warned:.0%} | {unwarned} | {self.pooled}"
        )
