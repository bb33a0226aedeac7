"""The pooled interval where a sample sees little, and the notes on figures that rest on little."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import t as student

from analytics.incidence import incidence, pooled
from analytics.incidence.design import SampleDesign
from analytics.incidence.fit import Frame, IncidenceFit
from analytics.incidence.sums import Reports


def estimate(cases, outpatients=100, institutions=50, **options):
    """`cases` has a list for each region, with a count for each of its sentinels."""
    strata = pd.DataFrame({"region": list(cases), "institution_type": "a", "institutions": institutions})
    sentinels = pd.DataFrame([(region, y) for region in cases for y in cases[region]], columns=["region", "cases"])
    sentinels = sentinels.assign(institution_type="a", outpatients=outpatients)
    return incidence(strata.assign(outpatients=institutions * 100), sentinels, **options).set_index("region")


def test_region_that_saw_no_case_may_hold_the_clusters_that_its_neighbours_show():
    clustered = estimate({"a": [0, 0], "b": [0, 80], "c": [60, 0], "d": [0, 100]}).loc["a"]
    even = estimate({"a": [0, 0], "b": [40, 41], "c": [41, 40], "d": [39, 41], "e": [40, 40]}).loc["a"]
    assert clustered["upper"] == even["upper"] == 0
    # At its neighbours' level it would have 2,000.
    assert clustered["pooled_upper"] > 2000 > even["pooled_upper"]


def test_sentinels_smaller_than_the_frame_lower_the_lower_limit():
    cases = {"a": [20, 45, 30, 60, 25], "b": [50, 20, 35, 40, 70]}
    small, large = (estimate(cases, outpatients).loc["a"] for outpatients in (50, 100))
    assert small["pooled_lower"] / small["estimate"] < 0.95 * large["pooled_lower"] / large["estimate"]


@pytest.mark.parametrize("seed", range(25))
def test_limits_hold_the_estimate_and_widen_with_the_level(seed):
    rng = np.random.default_rng(seed)
    cases = {name: rng.negative_binomial(0.5, rng.uniform(0.01, 0.9), rng.integers(2, 6)) for name in "abcd"}
    narrow, wide = (estimate(cases, level=level) for level in (0.8, 0.99))
    limits = [wide["pooled_lower"], narrow["pooled_lower"], wide["estimate"], narrow["pooled_upper"]]
    assert (np.diff([wide["reported_cases"], *limits, wide["pooled_upper"]], axis=0) >= 0).all()


# The spread of a beyond Poisson noise is just what b, c and d lack, and e has none. So φ is 0, but φ′ is large.
NO_DISPERSION = {"a": [12, 24], "b": [18, 18], "c": [18, 18], "d": [18, 18], "e": [45, 55]}


@pytest.mark.parametrize("more", [0, 1e-12, 1e-6, 0.01, 0.1, 1])
def test_dispersion_near_zero_leaves_the_limits_of_the_estimates_order(more):
    found = estimate(NO_DISPERSION | {"a": [12, 24 + more]}, method="expansion").loc["a"]
    assert 0.1 < found["pooled_lower"] / found["estimate"] < 0.7
    assert 1.5 < found["pooled_upper"] / found["estimate"] < 5


def test_one_uneven_region_among_even_ones_does_not_multiply_the_scatter_between_them():
    """φ is small but real, so λ is large. The regions' levels differ, so φ′ is large too."""
    even = {f"r{index}": [cases, cases] for index, cases in enumerate([3, 5, 10, 40] * 4)}
    found = estimate(even | {"a": [2, 30]}, method="expansion").loc["a"]
    assert 0.25 < found["pooled_lower"] / found["estimate"] < 0.7
    assert 1.5 < found["pooled_upper"] / found["estimate"] < 3


@pytest.mark.parametrize("freedom", [2, 3, 30, 1000])
def test_t_does_not_jump_at_whole_degrees_of_freedom(freedom):
    found = pooled._student_t(freedom + np.array([-1e-12, 0, 1e-12, 0.9]), 0.95)
    np.testing.assert_allclose(found, student.ppf(0.975, freedom), rtol=1e-8)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["expansion", "ratio"])
def test_tiny_change_in_the_counts_hardly_moves_a_limit(method, seed):
    """Each week is a small network of its own. With few whole cases, φ can be 0 and ν whole but for rounding."""
    rng, weeks = np.random.default_rng(seed), 2000
    region, pool = np.divmod(np.arange(8), 2)
    stratum = np.repeat(np.arange(8), 2)
    design, frame = SampleDesign(method, region, pool, stratum), Frame(np.full(8, 50.0), np.full(8, 5000.0))
    x = np.tile(rng.choice([80.0, 100.0, 100.0], (16, 1)), weeks)
    cases = rng.poisson(rng.lognormal(0, 0.8, (4, weeks, 1))[region[stratum]]).astype(float)

    def limits(counts):
        fit = IncidenceFit.of_weeks(design, frame.sums(method, Reports(stratum, x, counts))[0])
        found = fit.estimates(np.vstack([design.regions, np.ones(8)]))
        return np.array([found.pooled_lower, found.pooled_upper])

    nudged = cases + rng.uniform(0, 1e-9, cases.shape)
    np.testing.assert_allclose(limits(nudged), limits(cases), rtol=1e-5, atol=1e-5, equal_nan=False)


@pytest.mark.parametrize(
    ("cases", "note"),
    [
        ([10, 14, 9, 13, 10, 14], None),
        ([10, 14, 9, 13, 11], None),
        ([10, 14, 9, 13], "Rests on fewer than 5 sentinels."),
        ([0, 0, 3, 0, 1, 0], "Rests on fewer than 5 reported cases."),
        ([10, 14, 9, 13, 10, 90], "One sentinel's residual makes up most of the variance."),
    ],
)
def test_figure_that_rests_on_little_says_so(cases, note):
    assert estimate({"a": cases}).loc["a", "note"] == note


def test_census_needs_no_caution():
    assert "Rests" not in estimate({"a": [1, 2]}, institutions=2).loc["a", "note"]


def test_one_sentinel_can_dominate_a_period():
    strata = pd.DataFrame({"region": ["a"], "institution_type": "a", "institutions": 50})
    reports = pd.DataFrame({"sentinel_id": np.arange(12) % 6, "week": np.arange(12) // 6, "cases": [10, 12] * 6})
    reports = reports.assign(region="a", institution_type="a")
    assert incidence(strata, reports, method="expansion")["note"][0] is None
    reports.loc[0, "cases"] = 90
    assert "One sentinel's residual" in incidence(strata, reports, method="expansion")["note"][0]


def test_institution_with_most_of_a_regions_outpatients_is_noted_there_alone():
    sizes = pd.DataFrame({"region": ["a"] * 50 + ["b"] * 50, "institution_type": "a", "outpatients": 100})
    sentinels = sizes[np.arange(100) % 50 < 6].assign(cases=[10, 14, 9, 13, 10, 14] * 2)
    sizes.loc[49, "outpatients"] = 6000
    strata = sizes.groupby(["region", "institution_type"], as_index=False)["outpatients"].sum()
    found = incidence(strata.assign(institutions=50), sentinels, institutions=sizes)
    assert found["note"].tolist() == ["One institution has most of the region's outpatients.", None, None]
