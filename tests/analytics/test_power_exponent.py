"""The power method on small synthetic networks whose exponent is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from analytics.errors import AnalysisError
from analytics.incidence import exponent, incidence, power
from analytics.incidence.design import SampleDesign
from analytics.incidence.fit import Fault, IncidenceFit
from analytics.incidence.sums import Reports

STRATA, EACH, SAMPLED = 6, 60, 10
DESIGN = SampleDesign("power", np.arange(STRATA), np.zeros(STRATA, int), np.repeat(np.arange(STRATA), SAMPLED))
INSTITUTIONS, NATION = np.full(STRATA, float(EACH)), np.ones((1, STRATA))


def network(seed, k=0.6, weeks=6, mean=20.0, missed=0.1):
    """Sentinels are the first of each stratum, and half as large again as the others."""
    rng = np.random.default_rng(seed)
    stratum, is_sentinel = np.repeat(np.arange(STRATA), EACH), np.arange(STRATA * EACH) % EACH < SAMPLED
    x = np.round(rng.lognormal(6, 0.7, len(stratum)) * (1 + is_sentinel / 2))
    cases = rng.poisson((mean * (x / 500) ** k * rng.gamma(8, 1 / 8, len(x)))[:, None] * np.ones(weeks))
    reported = rng.random((is_sentinel.sum(), weeks)) >= missed
    reports = Reports(stratum[is_sentinel], x[is_sentinel, None] * reported, cases[is_sentinel, :, None] * 1.0)
    return reports, power.Sizes(stratum, x)


def fit(reports, sizes, k, se):
    exponents = [Fixed(k, se, np.nan, np.nan, 1)] * reports.x.shape[1]
    return IncidenceFit.of_weeks(DESIGN, power.sums(reports, INSTITUTIONS, sizes, exponents)[0])


class Fixed(exponent.Exponent):
    @property
    def used(self):
        return self.k


def frames(reports, sizes):
    sentinel, week = np.nonzero(reports.x)
    institutions = pd.DataFrame({"region": sizes.stratum, "institution_type": "a", "outpatients": sizes.outpatients})
    strata = institutions.groupby(["region", "institution_type"])["outpatients"].agg(["size", "sum"]).reset_index()
    rows = pd.DataFrame({"sentinel_id": sentinel, "week": week, "region": reports.stratum[sentinel]}).assign(
        institution_type="a", outpatients=reports.x[sentinel, week], cases=reports.cases[sentinel, week, 0]
    )
    return strata.rename(columns={"size": "institutions", "sum": "outpatients"}), rows, institutions


def weighted_regression(reports, sizes):
    """k, and a row for each report with its group, weight, ln x and expected cases."""
    rows = frames(reports, sizes)[1]
    group, logs = rows["region"] * 100 + rows["week"], np.log(rows["outpatients"])
    weights = np.exp(-(logs - logs.groupby(group).transform("mean")) / 2)
    terms = np.column_stack([logs, pd.get_dummies(group).to_numpy(float)])
    found = sm.GLM(rows["cases"].to_numpy(), terms, sm.families.Poisson(), var_weights=weights.to_numpy()).fit()
    return found.params[0], rows.assign(group=group, weight=weights, log_x=logs, expected=found.mu)


def test_k_is_that_of_a_weighted_poisson_regression():
    reports, sizes = network(1)
    assert exponent.for_all_weeks(reports).k == pytest.approx(weighted_regression(reports, sizes)[0], abs=1e-7)


@pytest.mark.parametrize("on_the_curve", [False, True])
def test_error_of_k_is_the_sandwich_over_sentinels_or_that_of_poisson_counts(on_the_curve):
    reports, sizes = network(1)
    if on_the_curve:
        reports = replace(reports, cases=np.round(reports.x**0.6)[..., None])
    k, rows = weighted_regression(reports, sizes)
    weighted = rows["weight"] * rows["expected"]
    share = weighted / weighted.groupby(rows["group"]).transform("sum")
    centred = rows["log_x"] - (share * rows["log_x"]).groupby(rows["group"]).transform("sum")
    information = weighted * centred**2
    leverage = share + information.groupby(rows["sentinel_id"]).transform("sum") / information.sum()
    scores = rows["weight"] * (rows["cases"] - rows["expected"]) * centred / np.sqrt(1 - leverage)
    sandwich, poisson = (scores.groupby(rows["sentinel_id"]).sum() ** 2).sum(), (rows["weight"] * information).sum()
    assert (poisson > sandwich) == on_the_curve
    se = np.sqrt(max(sandwich, poisson)) / information.sum()
    margin = stats.t.ppf(0.975, STRATA * SAMPLED - STRATA - 1) * se
    found = exponent.for_all_weeks(reports)
    assert (found.se, found.lower, found.upper) == pytest.approx((se, k - margin, k + margin), rel=1e-6)


def test_error_of_k_is_near_the_jackknifes_over_sentinels():
    reports, _ = network(1)
    everyone = np.arange(len(reports.x))[:, None]
    without = [exponent.for_all_weeks(replace(reports, x=reports.x * (everyone != one))).k for one in everyone]
    assert exponent.for_all_weeks(reports).se == pytest.approx(np.sqrt((len(without) - 1) * np.var(without)), rel=0.15)


@pytest.mark.parametrize(("k", "least", "most"), [(0.6, 0.9, 1), (1.0, 0, 0.02)])
def test_interval_holds_k_and_only_a_k_far_from_one_is_called_so(k, least, most):
    found = [exponent.for_all_weeks(network(seed, k, weeks=2)[0]) for seed in range(300)]
    assert 0.92 <= np.mean([each.lower <= k <= each.upper for each in found]) <= 0.98
    assert least <= np.mean([each.differs_from_one for each in found]) <= most


@pytest.mark.parametrize(
    ("k", "se", "used"), [(0.5, 0.25, 0.625), (0.8, 0.3, 1), (2.5, 0.01, 1.5), (-1, 0.01, 0), (np.nan, np.nan, 1)]
)
def test_k_is_drawn_towards_one_by_its_error_and_kept_in_range(k, se, used):
    assert exponent.Exponent(k, se, np.nan, np.nan, 4).used == pytest.approx(used)


def test_reports_that_cannot_tell_leave_k_unknown():
    reports, _ = network(1, missed=0)
    at_the_largest = reports.x == np.maximum.reduceat(reports.x, np.arange(STRATA) * SAMPLED)[reports.stratum]
    for untelling in (
        replace(reports, cases=reports.cases * 0),
        replace(reports, x=reports.x * 0),
        replace(reports, x=np.full(reports.x.shape, 500.0)),
        replace(reports, stratum=np.arange(len(reports.x))),
        replace(reports, cases=at_the_largest[..., None] * 1.0),
    ):
        found = exponent.for_all_weeks(untelling)
        assert np.isnan(found.k)
        assert (found.used, found.differs_from_one) == (1, False)


@pytest.mark.parametrize(("mean", "weeks"), [(20, [1, 2, 4, 4]), (0.01, [1, 2, 11, 52])])
def test_k_takes_four_weeks_or_as_many_as_have_enough_cases_up_to_a_year(mean, weeks):
    reports, _ = network(1, weeks=60, mean=mean)
    assert [each.weeks for each in exponent.for_each_week(reports, [0, 1, 10, 59])] == weeks


def test_later_weeks_never_change_an_estimate_and_weeks_add_up():
    strata, rows, institutions = frames(*network(2))
    options = {"method": "power", "institutions": institutions}
    weeks = incidence(strata, rows, by_week=True, **options)
    early = incidence(strata, rows[rows["week"] < 3], by_week=True, **options)
    pd.testing.assert_frame_equal(early, weeks[: len(early)])
    whole = incidence(strata, rows, **options).set_index("region")["estimate"]
    np.testing.assert_allclose(weeks.groupby("region")["estimate"].sum(), whole)


def test_k_of_one_is_the_ratio_method_and_k_of_zero_is_expansion():
    reports, sizes = network(3)
    strata, rows, _ = frames(reports, sizes)
    ratio, expansion = (
        incidence(strata, rows, method=method, by_week=True).query("region == 'all'")
        for method in ("ratio", "expansion")
    )
    one, zero = (fit(reports, sizes, k, 0).estimates(NATION) for k in (1, 0))
    for name in "estimate", "se", "pooled_lower", "pooled_upper":
        np.testing.assert_allclose(getattr(one, name).ravel(), ratio[name])
    np.testing.assert_allclose(zero.estimate.ravel(), expansion["estimate"])


def test_error_of_k_is_how_far_the_estimate_moves_with_k():
    reports, sizes = network(4)
    reports.x[:SAMPLED, 0] = 0  # The first stratum borrows.
    below, above = (fit(reports, sizes, k, 0).estimates(NATION).estimate[0, 0, 0] for k in (0.6999, 0.7001))
    sure, unsure = (fit(reports, sizes, 0.7, se) for se in (0, 0.1))
    terms, figures = unsure.explain(NATION[0]), unsure.estimates(NATION)
    assert terms.rule[0] == "borrowed"
    assert terms.rule[-1] == "shared: error of k"
    assert terms.variance[-1] == pytest.approx(((above - below) / 0.0002 * 0.1) ** 2, rel=1e-5)
    assert terms.variance.sum() == pytest.approx(figures.se[0, 0, 0] ** 2)
    assert (figures.pooled_upper > sure.estimates(NATION).pooled_upper).all()


def test_census_is_exact_whatever_k():
    strata, rows, _ = frames(*network(5, missed=0))
    found = incidence(strata.assign(institutions=SAMPLED), rows, method="power", institutions=rows[rows["week"] == 0])
    for name in "estimate", "lower", "upper", "pooled_lower", "pooled_upper":
        np.testing.assert_allclose(found[name], found["reported_cases"])


def test_stratum_known_only_by_its_total_has_no_figure():
    reports, sizes = network(6)
    exponents = exponent.for_each_week(reports, range(6))
    weeks, _ = power.sums(reports, INSTITUTIONS, sizes, exponents, unknown=np.arange(STRATA) == 0)
    found = IncidenceFit.of_weeks(DESIGN, weeks).estimates(DESIGN.regions)
    assert (found.fault[:, 0] == Fault.NO_SIZES).all()
    assert np.isnan(found.estimate[:, 0]).all()
    assert np.isfinite(found.pooled_upper[:, 1:]).all()


def test_power_method_asks_for_every_institution():
    strata, rows, institutions = frames(*network(7))
    with pytest.raises(AnalysisError, match="Give `institutions`"):
        incidence(strata, rows, method="power")
    with pytest.raises(AnalysisError, match="lists 59 for 0 a, but `strata` counts 60"):
        incidence(strata, rows, method="power", institutions=institutions[1:])
