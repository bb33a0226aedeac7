"""Estimates, standard errors and pooled limits on synthetic networks, against the methods page followed literally."""

import literal_incidence as literal
import numpy as np
import pytest
from support import EXHAUSTIVE

from analytics.incidence import dispersion, power
from analytics.incidence.design import SampleDesign
from analytics.incidence.exponent import Exponent
from analytics.incidence.fit import Frame, IncidenceFit
from analytics.incidence.sums import Reports

WEEKS, POOLS = 4, 3
# The mean cases of a sentinel in a week, and how much sentinels and regions differ.
KINDS = {"common": (30, 0.5), "clustered": (4, 1.3), "rare": (0.15, 0.5), "even": (8, 0.01)}
SEEDS = range(40 if EXHAUSTIVE else 4)


class Network:
    """Strata of 0 to 6 sentinels who miss a fifth of their reports, some of them censuses, with two domains."""

    def __init__(self, kind, seed):
        rng, (mean, spread) = np.random.default_rng(seed), KINDS[kind]
        count = [5, 2, 3, 1][seed % 4]
        self.region, self.pool = np.divmod(np.arange(count * POOLS), POOLS)
        n = np.where(self.region == 0, rng.integers(2, 7, len(self.pool)), rng.integers(0, 5, len(self.pool)))
        self.v = np.maximum(n + rng.choice([0, 3, 20, 80], len(n)), 1)
        of_institution = np.repeat(np.arange(len(n)), self.v)
        self.sizes = power.Sizes(of_institution, np.round(rng.lognormal(6, 0.6, len(of_institution))))
        self.frame = Frame(self.v * 1.0, np.bincount(of_institution, self.sizes.outpatients))
        self.is_sentinel = np.concatenate([np.arange(v) < each for v, each in zip(self.v, n, strict=True)])
        self.stratum, x = of_institution[self.is_sentinel], self.sizes.outpatients[self.is_sentinel]
        risk = rng.lognormal(0, spread, len(x)) * rng.lognormal(0, spread, count)[self.region[self.stratum]]
        cases = rng.poisson(np.outer(mean * risk * x / 500, [0.3, 1, 2, 0.7]))
        self.sent = rng.random(cases.shape) > 0.2
        # Two sentinels of each pool never miss, so that there is always a ratio and a variance to borrow.
        self.sent[np.add.outer(np.searchsorted(self.stratum, range(POOLS)), [0, 1])] = True
        by_domain = np.dstack([cases, rng.binomial(cases, 0.3)]).astype(float)
        self.reports = Reports(self.stratum, x[:, None] * self.sent, by_domain)
        self.figures = [{region} for region in range(count)] + [set(range(count))]

    def design(self, method):
        return SampleDesign(method, self.region, self.pool, self.stratum)

    def fits(self, method):
        return IncidenceFit.of_reports(self.design(method), self.frame, self.reports)

    def strata(self, k, domain=0):
        """For the literal version, with outpatients to the power k."""
        sizes, cases = self.sizes.outpatients**k, np.where(self.sent, self.reports.cases[..., domain], None)
        return [
            literal.Stratum(
                region,
                pool,
                v,
                xi=sizes[self.sizes.stratum == index].sum(),
                x=sizes[self.is_sentinel][self.stratum == index].tolist(),
                y=cases[self.stratum == index].tolist(),
            )
            for index, (region, pool, v) in enumerate(zip(self.region, self.pool, self.v, strict=True))
        ]

    def estimates(self, fit, level):
        """By time, domain, region and column."""
        found = fit.estimates(np.array([np.isin(self.region, list(each)) for each in self.figures]) * 1.0, level=level)
        return np.stack([found.estimate, found.se, found.pooled_lower, found.pooled_upper], axis=3).swapaxes(1, 2)


def assert_same(network, found, sums, level, k_variance=lambda regions: 0):
    for regions, ours in zip(network.figures, found, strict=True):
        inside = [s for s in sums if s.region in regions]
        if sum(s.xi * s.borrowed_share for s in inside) / sum(s.xi for s in inside) > 0.5 + 1e-9:
            assert np.isnan(ours).all()
        else:
            np.testing.assert_allclose(ours, literal.figure(sums, regions, level, k_variance(regions)), 1e-7, 1e-5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("method", "k", "level"), [("ratio", 1, 0.95), ("expansion", 0, 0.8)])
def test_weeks_and_period_follow_the_methods_page(method, k, level, kind, seed):
    network = Network(kind, seed)
    found = np.concatenate([network.estimates(fit, level) for fit in network.fits(method)])
    totals = network.strata(k)
    for weeks, (of_totals, of_domain) in zip([*([week] for week in range(WEEKS)), range(WEEKS)], found, strict=True):
        assert_same(network, of_totals, literal.fitted(totals, weeks, method), level)
        assert_same(network, of_domain, literal.fitted(network.strata(k, 1), weeks, method, totals), level)


@pytest.mark.parametrize("seed", SEEDS)
def test_power_method_adds_the_error_of_k_to_both_intervals(seed):
    network, exponent = Network("common", seed), Exponent(0.5, 0.25, np.nan, np.nan, WEEKS)
    sums, sentinels = power.sums(network.reports, network.v * 1.0, network.sizes, [exponent] * WEEKS)
    design = network.design("power")
    period = IncidenceFit.of_period(design, IncidenceFit.of_weeks(design, sums).period_sums(sentinels))
    below, at, above = (
        literal.fitted(network.strata(0.625 + step), range(WEEKS), "ratio") for step in (-1e-5, 0, 1e-5)
    )

    def k_variance(regions):
        change = sum(
            high.estimate - low.estimate for low, high in zip(below, above, strict=True) if low.region in regions
        )
        return (change / 2e-5 * 0.25) ** 2

    assert_same(network, network.estimates(period, 0.95)[0, 0], at, 0.95, k_variance)


@pytest.mark.parametrize("seed", SEEDS)
def test_period_is_the_same_when_its_weeks_are_summed_in_two_blocks(seed):
    network = Network("clustered", seed)
    design, reports, sums = network.design("ratio"), network.reports, []
    for block in slice(0, 1), slice(1, WEEKS):
        weeks, sentinels = network.frame.sums(
            "ratio", Reports(reports.stratum, reports.x[:, block], reports.cases[:, block])
        )
        sums.append(IncidenceFit.of_weeks(design, weeks).period_sums(sentinels))
    found = network.estimates(IncidenceFit.of_period(design, sums[0] + sums[1]), 0.95)
    assert_same(network, found[0, 0], literal.fitted(network.strata(1), range(WEEKS), "ratio"), 0.95)


def test_weeks_fitted_a_few_at_a_time_give_the_same_limits(monkeypatch):
    network = Network("common", 0)
    together = network.estimates(network.fits("ratio")[0], 0.95)
    monkeypatch.setattr(dispersion, "_NUMBERS_AT_ONCE", 3 * 2 * len(network.v))
    np.testing.assert_allclose(network.estimates(network.fits("ratio")[0], 0.95), together, rtol=1e-12)
