"""How near the filled estimate comes to the final one, when some of a census's sentinels are late."""

from dataclasses import dataclass

import numpy as np

from analytics.incidence.arrays import Flags, Floats, Integers
from analytics.incidence.fit import Estimates, IncidenceFit
from analytics.incidence.late import fill
from benchmarks.coverage_censuses import Census


@dataclass(frozen=True)
class Filled:
    # The mean distance from the final national estimate, as a share of it.
    plain_distance: float
    filled_distance: float
    # How often the interval holds the census's total: the pooled one, and the published one.
    final_coverage: tuple[float, float]
    filled_coverage: tuple[float, float]


def measure(census: Census, rng: np.random.Generator, replicates: int, share: float, *, large_first: bool) -> Filled:
    """Each week but the first, with `share` of the sentinels late. The weeks before it are complete."""
    truth = census.cases.to_numpy().sum(axis=0)
    distances, coverages = [], []
    for _ in range(replicates):
        sentinels = census.draw(rng, "random")
        final, plain, filled = _estimates(census, sentinels, _late(census, rng, sentinels, share, large_first))
        total = final.estimate[:, 0, 0]
        distance = np.abs(np.array([plain.estimate[:, 0, 0], filled.estimate[:, 0, 0]]) - total) / np.maximum(total, 1)
        distances.append(distance[:, 1:][:, ~np.isnan(distance[:, 1:]).any(axis=0)])
        coverages.append([_covers(each, truth)[:, 1:].mean(axis=1) for each in (final, filled)])
    (plain_distance, filled_distance), covered = np.hstack(distances).mean(axis=1), np.mean(coverages, axis=0)
    return Filled(plain_distance, filled_distance, tuple(covered[0]), tuple(covered[1]))


def _late(census: Census, rng: np.random.Generator, sentinels: Integers, share: float, large_first: bool) -> Flags:
    """With `large_first`, the chance of being late is in proportion to size."""
    keenness = census.plan.outpatients[sentinels, None] if large_first else 1
    wait = rng.standard_exponential((len(sentinels), census.cases.shape[1])) / keenness
    return np.asarray(wait.argsort(axis=0).argsort(axis=0) < max(round(share * len(sentinels)), 1))


def _estimates(census: Census, sentinels: Integers, is_late: Flags) -> tuple[Estimates, Estimates, Estimates]:
    plan, cases = census.plan, census.cases.to_numpy()[sentinels]
    design, nation = plan.designs["ratio"], plan.membership[:1]
    final, plain = (
        plan.fits(sentinels, cases[..., None], reported, "ratio")[0].estimates(nation)
        for reported in (np.ones_like(is_late), ~is_late)
    )
    padded = np.pad(cases, ((0, 0), (2, 0)), constant_values=np.nan)
    earlier = np.stack([padded[:, 1:-1], padded[:, :-2]], axis=2)
    filling = fill(cases[..., None], ~is_late, is_late, earlier, design.region[design.stratum])
    x = np.broadcast_to(plan.outpatients[sentinels, None], cases.shape)
    return final, plain, IncidenceFit.of_filled_weeks(design, plan.frame, x, filling)[0].estimates(nation)


def _covers(found: Estimates, truth: Floats) -> Flags:
    limits = ((found.pooled_lower, found.pooled_upper), (found.lower, found.upper))
    return np.array([(lower[:, 0, 0] <= truth) & (truth <= upper[:, 0, 0]) for lower, upper in limits])
