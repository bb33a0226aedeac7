"""From weeks to a period. Estimates add; variances do not, because the same sentinels report each week."""

from dataclasses import dataclass

import numpy as np

from analytics.incidence import strata
from analytics.incidence.arrays import Floats, Integers, add_up, divide
from analytics.incidence.design import SampleDesign
from analytics.incidence.sample import Sample
from analytics.incidence.strata import Errors, Variances
from analytics.incidence.sums import SentinelSums


@dataclass(frozen=True)
class PeriodSums:
    """All that a period needs from some of its weeks. Totals of different weeks can be added."""

    weeks: int
    v: Floats
    fault: Integers
    sums: dict[str, Floats]

    def __add__(self, other: "PeriodSums") -> "PeriodSums":
        sums = {name: values + other.sums[name] for name, values in self.sums.items()}
        return PeriodSums(
            self.weeks + other.weeks, np.maximum(self.v, other.v), np.maximum(self.fault, other.fault), sums
        )


def totals(design: SampleDesign, sample: Sample, errors: Errors, sentinels: SentinelSums) -> PeriodSums:
    x = sentinels.reported * (sentinels.x if sentinels.x.ndim == 2 else sentinels.x[:, None])
    # A missed report matters as much as its week does: by the ratio of its type, which is never quite 0.
    season = errors.pool_ratio[:, design.pool, 0] + 1e-12
    weight = season * (sample.n > 0)
    share = divide(weight, sample.n)
    by_week = {
        "season": season,
        "weight": weight,
        "share": share,
        "contrast": weight * (1 - divide(sample.sum_x2, sample.sum_x**2)),
        "size": sample.xi,
        "empty": sample.borrowed_share * sample.xi,
        "largest": sample.largest_institution,
        "outpatients": sample.outpatients,
        "cases": sample.cases,
        "estimate": sample.estimate,
        "borrowed": sample.borrowed,
        "alone": sample.lone_level,
        "shift": sample.k_shift,
        "sampling variance": errors.sampling,
        "lone variance": errors.lone,
        "borrowed variance": errors.borrowed,
    }
    sums = {name: values.sum(axis=0, keepdims=True) for name, values in by_week.items()}
    sums |= {
        "u": _residuals(design, sample, sentinels.weighted_cases, x),
        "x": (x * share.T[design.stratum]).sum(axis=1),
        "reports": sentinels.reported.sum(axis=1),
    }
    return PeriodSums(len(sample.n), sample.v[:1], sample.fault.max(axis=0, keepdims=True), sums)


def _residuals(design: SampleDesign, sample: Sample, weighted_cases: Floats, x: Floats) -> Floats:
    """By sentinel and domain: uᵢ = Σ (v / n)·(y − R·x), over the weeks in which sentinel i reported."""
    u = weighted_cases * sample.v[0, design.stratum, None]
    weights = divide(sample.v, sample.n)
    for stratum, members in enumerate(design.members):
        u[members] -= (x[members] * weights[:, stratum]) @ sample.ratio[:, stratum]
    return u


def period(design: SampleDesign, whole: PeriodSums) -> tuple[Sample, Errors]:
    """The period as one sample of all the sentinels that reported in it, each with the residual uᵢ·n/v.

    Across a change of frame each week keeps its own weights, and the larger v gives the sampling fraction.
    """
    sums, v = whole.sums, whole.v

    def by_stratum(values: Floats) -> Floats:
        return add_up(design.stratum, values, len(design.pool))[None]

    n = by_stratum(np.minimum(sums["reports"], 1))
    residuals = by_stratum(sums["u"] ** 2) * divide(n, v)[..., None] ** 2
    residuals[residuals < 1e-24 * sums["cases"] ** 2] = 0
    # A sentinel's effective outpatients: its own with complete reports, more or fewer as its part in the estimate is.
    x = sums["x"] * divide(n, sums["weight"])[0, design.stratum]
    x1, x2, x3 = (by_stratum(x**power) for power in (1, 2, 3))
    size, empty = sums["size"] / whole.weeks, divide(sums["empty"], sums["size"])
    sample = Sample(
        v=v,
        xi=size,
        n=n,
        sum_x=x1,
        sum_x2=x2,
        sum_x3=x3,
        borrowed_share=empty,
        exposure=divide(sums["weight"], n * sums["share"]),
        contrast=divide(sums["contrast"], sums["season"] * (1 - divide(x2, x1**2)) * (n > 1)),
        fault=np.maximum(whole.fault, strata.lacks_spread(design, n, v, empty > 0)),
        largest_institution=sums["largest"] / whole.weeks,
        outpatients=sums["outpatients"] / whole.weeks,
        largest_squared_residual=add_up(design.stratum, sums["u"][:, 0] ** 2, len(design.pool), np.maximum)
        * divide(n, v) ** 2,
        cases=sums["cases"],
        ratio=divide(sums["estimate"], size[..., None]) * (n > 0)[..., None],
        estimate=sums["estimate"],
        squared_residuals=residuals,
        borrowed=sums["borrowed"],
        lone_level=sums["alone"],
        k_shift=sums["shift"],
    )
    weekly_sum = Variances(sums["sampling variance"], sums["lone variance"], sums["borrowed variance"])
    return sample, strata.errors(design, sample, weekly_sum)
