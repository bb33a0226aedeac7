"""The pooled interval: one dispersion for each institution type, estimated from all regions of its parent.

A sentinel's cases have variance mean + dispersion * mean², so a region's estimate has variance
linear * total + quadratic * total². A region's own few residuals can raise its dispersions, and never lower them:
small residuals are just what a sample that missed the region's busiest institutions looks like.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import stdtrit

from analytics.incidence.design import Design, Floats, Sample, divide, total

# Against a region's own residuals, the pooled dispersions weigh as much as this many sentinels.
POOLED_WEIGHT = 5
_CACHED = 80_000  # Numbers in one array.


@dataclass(frozen=True)
class Model:
    rate: Floats  # By stratum: the type's ratio times the region's intensity.
    dispersion: Floats  # By pool.
    freedom: Floats  # By pool: the degrees of freedom behind the dispersion.
    inflation: Floats  # By area: what its dispersions are multiplied by, 1 or more.


def fit(design: Design, sample: Sample) -> Model:
    """Each week is fitted alone. A few at a time stay in the processor's cache, which is faster."""
    step = max(_CACHED // sample.rate[0].size, 1)
    parts = [
        _fit(design, Sample(**{name: values[start : start + step] for name, values in vars(sample).items()}))
        for start in range(0, len(sample.n), step)
    ]
    return Model(*(np.concatenate(values) for values in zip(*(vars(part).values() for part in parts), strict=True)))


def _fit(design: Design, sample: Sample) -> Model:
    n, x, pools, areas = sample.n, sample.x, design.pools, design.areas
    seen = x * sample.exposure
    # Half a case for each pool, and one for each region, keep the model alive where nothing was seen.
    pool_rate = divide(total(pools, sample.rate, seen) + 0.5, (seen @ pools.T)[..., None])
    expected = total(areas, pools.T, seen) @ pool_rate
    intensity = (total(areas, sample.rate, seen) + 1) / (expected + 1)
    rate = intensity.take(design.area, axis=1) * pool_rate.take(design.pool, axis=1)

    # The expected sum of squared residuals is (rate * poisson + dispersion * rate²) * scale.
    concentration = divide(sample.x2, x**2)
    scale = (sample.x2 * (1 + concentration) - 2 * divide(sample.x3, x)) * sample.contrast**2 * (n > 1)
    poisson = divide(x * (1 - concentration) * sample.contrast, sample.exposure * scale)
    freedom = (n - 1) * np.minimum(sample.contrast, 1) * (scale > 0)
    # Strata weigh the same for each degree of freedom, unless their residuals are mostly Poisson noise.
    divisor = (rate + np.maximum(2 * poisson, 1e-30)[..., None]) ** 2
    rates, excess = sample.rate / divisor, sample.residuals / divisor
    squares = rates * sample.rate
    # So weighted, `excess` estimates dispersion * rate² without bias, and `squares` rate².
    excess *= divide(1.0, scale)[..., None]
    excess -= rates * poisson[..., None]

    # A squared rate is too high by the rate's variance. In sparse data that is all of it, so half is always kept.
    least = total(pools, squares, freedom) / 2
    squares -= rates * divide(1.0, seen)[..., None]
    squares -= excess * concentration[..., None]
    dispersion = divide(np.maximum(total(pools, excess, freedom), 0), np.maximum(total(pools, squares, freedom), least))

    prior = POOLED_WEIGHT * divide(total(areas, pools.T, freedom), (freedom @ areas.T)[..., None]) @ dispersion
    np.maximum(squares, 0, out=squares)
    squares *= dispersion.take(design.pool, axis=1)
    inflation = divide(prior + total(areas, excess, freedom), prior + total(areas, squares, freedom))
    return Model(rate, dispersion, freedom @ pools.T, np.maximum(inflation, 1))


def limits(
    design: Design,
    sample: Sample,
    model: Model,
    regions: Floats,
    domains: slice,
    estimate: Floats,
    borrowing: Floats,
    level: float,
) -> tuple[Floats, Floats]:
    """`borrowing` is the variance that strata without sentinels add."""
    rate, seen = model.rate[..., domains], sample.x * sample.exposure
    # In a census, only the reports that were missed are unknown. Rounding keeps a complete one exact.
    sampled = np.where(sample.n < sample.v, divide(seen, sample.size), sample.exposure)
    unknown = (sample.size * (1 - sample.empty)) ** 2 * np.maximum(1 - sampled, 0).round(9)
    expected = total(regions, rate, sample.size)
    linear = divide(total(regions, rate, divide(unknown, seen)), expected)

    weights = unknown * divide(sample.x2, sample.x**2)
    lasting, uncertainty = np.zeros(estimate.shape), np.zeros(estimate.shape)
    for pool, members in enumerate(design.pools > 0):
        squares = rate[:, members] ** 2 * model.inflation[:, design.area[members], domains]
        part = total(regions[:, members], squares, weights[:, members]) * model.dispersion[:, [pool], domains]
        lasting += part
        uncertainty += part**2 / np.maximum(model.freedom[:, [pool], None], 1)
    quadratic = divide(lasting, expected**2) + divide(borrowing, np.maximum(estimate, expected) ** 2)

    # Satterthwaite's degrees of freedom, for a dispersion that rests on few sentinels.
    variance = quadratic * expected**2 + linear * expected
    freedom = np.where(uncertainty > 0, divide(variance**2, uncertainty), np.inf)
    t = _t_quantiles(level)[np.clip(freedom, 1, 1000).astype(int) - 1]

    # On the scale asinh(sqrt(total / unit)) the variance is constant. It is the log scale for large counts, and for
    # small ones the square root, where Anscombe's 3/8 of a case gives about the mid-p Poisson limits.
    log_variance = np.maximum(np.log1p(quadratic), 1e-18)
    unit = np.maximum(linear, 1e-12) / log_variance
    centre = np.arcsinh(np.sqrt(np.maximum(estimate + 3 / 8 * linear, 0) / unit)) + log_variance / 4
    reach = t * np.sqrt(log_variance) / 2
    lower, upper = (unit * np.sinh(np.clip(centre + side, 0, 100)) ** 2 for side in (-reach, reach))
    # That is too short where nothing was seen. Sentinels see one case in 1 + linear, and can miss this many in a row.
    upper = np.maximum(upper, -np.log1p(-level) / np.log1p(1 / np.maximum(linear, 1e-12)))
    exact = variance == 0
    return np.where(exact, estimate, np.minimum(lower, estimate)), np.where(exact, estimate, upper)


@cache
def _t_quantiles(level: float) -> Floats:
    """For 1 to 1,000 degrees of freedom."""
    quantiles: Floats = stdtrit(np.arange(1, 1001), 0.5 + level / 2)
    return quantiles
