"""The pooled interval: one dispersion for each institution type, estimated from all regions of its parent.

A sentinel's cases have variance mean + dispersion * mean², so a region's estimate has variance
linear * total + quadratic * total². A region's own few residuals can raise its dispersions, and never lower them:
small residuals are just what a sample that missed the region's busiest institutions looks like.

Cases cluster, and a sample that misses the clusters looks both low and certain. So the limits are also held apart by
a wary variance, which does not take the sample at its word. Steps are numbered as in docs/methods/incidence.md.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import stdtrit

from analytics.incidence.arrays import Floats, divide, total
from analytics.incidence.design import SampleDesign
from analytics.incidence.sample import Sample

# Against a region's own residuals, the pooled dispersions weigh as much as this many sentinels.
POOLED_WEIGHT = 5
# Against a pool's dispersion, the scatter between its strata weighs as much as this many degrees of freedom.
SCATTER_WEIGHT = 2
# Against a region's own level of cases, that of its pools weighs as much as an estimate of relative variance 1/3.
LEVEL_WEIGHT = 3
_CACHED = 80_000  # Numbers in one array.


@dataclass(frozen=True)
class Model:
    rate: Floats  # By stratum: the type's ratio times the region's intensity.
    dispersion: Floats  # By pool.
    freedom: Floats  # By pool: the degrees of freedom behind the dispersion.
    inflation: Floats  # By area: what its dispersions are multiplied by, 1 or more.
    # For the wary variance.
    pool_rate: Floats
    wary_dispersion: Floats  # By pool.
    shortfall: Floats  # By area: how many times larger its institutions are than its sentinels, 1 or more.


def fit(design: SampleDesign, sample: Sample) -> Model:
    """Each week is fitted alone. A few at a time stay in the processor's cache, which is faster."""
    step = max(_CACHED // sample.ratio[0].size, 1)
    parts = [
        _fit(design, Sample(**{name: values[start : start + step] for name, values in vars(sample).items()}))
        for start in range(0, len(sample.n), step)
    ]
    return Model(*(np.concatenate(values) for values in zip(*(vars(part).values() for part in parts), strict=True)))


def _fit(design: SampleDesign, sample: Sample) -> Model:
    pool_rate, rate = _smooth_rates(design, sample)
    dispersion, freedom, inflation = _dispersions(design, sample, rate)
    wary = _wary_dispersion(design, sample, pool_rate, dispersion, freedom)
    return Model(rate, dispersion, freedom, inflation, pool_rate, wary, _shortfall(design, sample, rate))


def _smooth_rates(design: SampleDesign, sample: Sample) -> tuple[Floats, Floats]:
    """Step 1: the ratio of each pool, and that of each stratum."""
    pools, areas, seen = design.pools, design.regions, sample.sum_x * sample.exposure
    # Half a case for each pool, and one for each region, keep the model alive where nothing was seen.
    pool_rate = divide(total(pools, sample.ratio, seen) + 0.5, (seen @ pools.T)[..., None])
    expected = total(areas, pools.T, seen) @ pool_rate
    intensity = (total(areas, sample.ratio, seen) + 1) / (expected + 1)
    return pool_rate, intensity.take(design.region, axis=1) * pool_rate.take(design.pool, axis=1)


def _dispersions(design: SampleDesign, sample: Sample, rate: Floats) -> tuple[Floats, Floats, Floats]:
    """Steps 2 to 4: each pool's dispersion and its degrees of freedom, and each area's inflation."""
    n, x, pools, areas = sample.n, sample.sum_x, design.pools, design.regions
    # The expected sum of squared residuals is (rate * poisson + dispersion * rate²) * scale.
    concentration = divide(sample.sum_x2, x**2)
    scale = (sample.sum_x2 * (1 + concentration) - 2 * divide(sample.sum_x3, x)) * sample.contrast**2 * (n > 1)
    poisson = divide(x * (1 - concentration) * sample.contrast, sample.exposure * scale)
    freedom = (n - 1) * np.minimum(sample.contrast, 1) * (scale > 0)
    # Strata weigh the same for each degree of freedom, unless their residuals are mostly Poisson noise.
    divisor = (rate + np.maximum(2 * poisson, 1e-30)[..., None]) ** 2
    rates, excess = sample.ratio / divisor, sample.squared_residuals / divisor
    squares = rates * sample.ratio
    # So weighted, `excess` estimates dispersion * rate² without bias, and `squares` rate².
    excess *= divide(1.0, scale)[..., None]
    excess -= rates * poisson[..., None]

    # A squared rate is too high by the rate's variance. In sparse data that is all of it, so half is always kept.
    least = total(pools, squares, freedom) / 2
    squares -= rates * divide(1.0, x * sample.exposure)[..., None]
    squares -= excess * concentration[..., None]
    dispersion = divide(np.maximum(total(pools, excess, freedom), 0), np.maximum(total(pools, squares, freedom), least))

    prior = POOLED_WEIGHT * divide(total(areas, pools.T, freedom), (freedom @ areas.T)[..., None]) @ dispersion
    np.maximum(squares, 0, out=squares)
    squares *= dispersion.take(design.pool, axis=1)
    inflation = divide(prior + total(areas, excess, freedom), prior + total(areas, squares, freedom))
    return dispersion, freedom @ pools.T, np.maximum(inflation, 1)


def _wary_dispersion(
    design: SampleDesign, sample: Sample, pool_rate: Floats, dispersion: Floats, freedom: Floats
) -> Floats:
    """Step 7. Few sentinels can agree within their strata by luck. Then the scatter between strata has a say."""
    pools, weight = design.pools, divide(sample.sum_x**2, sample.sum_x2)
    others = ((sample.n > 0) @ pools.T - 1)[..., None]
    # The weighted sum of (rate / pool_rate - 1)², less what Poisson noise explains of it.
    poisson = (divide(weight, sample.sum_x * sample.exposure) @ pools.T)[..., None]
    scatter = (
        divide(total(pools, sample.ratio**2, weight), pool_rate**2)
        - divide(2 * total(pools, sample.ratio, weight) + poisson, pool_rate)
        + (weight @ pools.T)[..., None]
    )
    say = np.clip(others, 0, SCATTER_WEIGHT)
    return dispersion + divide(say, say + freedom[..., None]) * np.maximum(divide(scatter, others) - dispersion, 0)


def _shortfall(design: SampleDesign, sample: Sample, rate: Floats) -> Floats:
    """Step 7. Sentinels that are smaller than the frame's institutions say less about them."""
    level = rate[..., 0] * (sample.n > 0)
    if_like_sentinels = sample.v * divide(sample.sum_x, sample.n)
    return np.maximum(divide((level * sample.xi) @ design.regions.T, (level * if_like_sentinels) @ design.regions.T), 1)


def limits(
    design: SampleDesign,
    sample: Sample,
    model: Model,
    regions: Floats,
    domains: slice,
    estimate: Floats,
    further: Floats,
    level: float,
) -> tuple[Floats, Floats]:
    """Steps 5 to 8. `further` is the variance that strata without sentinels, and the power method's k, add."""
    rate, seen = model.rate[..., domains], sample.sum_x * sample.exposure
    # In a census, only the reports that were missed are unknown. Rounding keeps a complete one exact.
    sampled = np.where(sample.n < sample.v, divide(seen, sample.xi), sample.exposure)
    unknown = (sample.xi * (1 - sample.borrowed_share)) ** 2 * np.maximum(1 - sampled, 0).round(9)
    expected = total(regions, rate, sample.xi)
    linear = divide(total(regions, rate, divide(unknown, seen)), expected)

    weights = unknown * divide(sample.sum_x2, sample.sum_x**2)
    wary_weights = weights * model.shortfall[:, design.region]
    lasting, wary, uncertainty = np.zeros((3, *estimate.shape))
    for pool, members in enumerate(design.pools > 0):
        squares = rate[:, members] ** 2 * model.inflation[:, design.region[members], domains]
        inside, here = regions[:, members], (slice(None), [pool], domains)
        lasting += total(inside, squares, weights[:, members]) * model.dispersion[here]
        part = total(inside, squares, wary_weights[:, members]) * model.wary_dispersion[here]
        wary += part
        uncertainty += part**2 / np.maximum(model.freedom[:, [pool], None], 1)
    relative = divide(further, np.maximum(estimate, expected) ** 2)
    quadratic, wary = divide(lasting, expected**2) + relative, divide(wary, expected**2) + relative

    # Satterthwaite's degrees of freedom, for a dispersion that rests on few sentinels.
    variance = wary * expected**2 + linear * expected
    freedom = np.where(uncertainty > 0, divide(variance**2, uncertainty), np.inf)
    t = _t_quantiles(level)[np.clip(freedom, 1, 1000).astype(int) - 1]

    at_pool_rates = total(regions, model.pool_rate[..., domains].take(design.pool, axis=1), sample.xi)
    lower = np.minimum(_limit(estimate, linear, wary, -t), estimate)
    upper = np.maximum(_limit(estimate, linear, quadratic, t), _missed_cases(linear, level))
    upper = np.maximum(upper, estimate + t * _missed_clusters(expected, at_pool_rates, wary))
    exact = variance == 0
    return np.where(exact, estimate, lower), np.where(exact, estimate, upper)


def _limit(estimate: Floats, linear: Floats, quadratic: Floats, t: Floats) -> Floats:
    """Step 6: t standard errors from the estimate, on the scale asinh √(total / unit), where the variance is constant.

    That is the log scale for large counts. For small ones it is the square root, where Anscombe's 3/8 of a case gives
    about the mid-p Poisson limits.
    """
    log_variance = np.maximum(np.log1p(quadratic), 1e-18)
    unit = np.maximum(linear, 1e-12) / log_variance
    centre = np.arcsinh(np.sqrt(np.maximum(estimate + 3 / 8 * linear, 0) / unit)) + log_variance / 4
    limit: Floats = unit * np.sinh(np.clip(centre + t * np.sqrt(log_variance) / 2, 0, 100)) ** 2
    return limit


def _missed_cases(linear: Floats, level: float) -> Floats:
    """Step 8. Sentinels see one case in 1 + linear, and can miss this many in a row."""
    cases: Floats = -np.log1p(-level) / np.log1p(1 / np.maximum(linear, 1e-12))
    return cases


def _missed_clusters(expected: Floats, at_pool_rates: Floats, wary: Floats) -> Floats:
    """Step 8: the standard error at a level between the region's and its pools', nearer theirs the less is known."""
    doubt = LEVEL_WEIGHT * wary
    return np.sqrt(wary) * (expected + doubt * at_pool_rates) / (1 + doubt)


@cache
def _t_quantiles(level: float) -> Floats:
    """For 1 to 1,000 degrees of freedom."""
    quantiles: Floats = stdtrit(np.arange(1, 1001), 0.5 + level / 2)
    return quantiles
