import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from analytics.burden import burden
from analytics.errors import AnalysisError

ONE = {"0-4": 50_000, "all": 50_000}
TWO = {"0-4": 50_000, "5+": 150_000, "all": 200_000}
LIMITS = ["estimate_lower", "estimate_upper"]


def weeks(*rows):
    return pd.DataFrame(rows, columns=["age_group", "week", "cases", "tested", "positive"])


def notified(*rows):
    return pd.DataFrame(rows, columns=["age_group", "week", "notified"])


def care(*rows):
    return pd.DataFrame(rows, columns=["age_group", "illnesses", "visits"])


CHILDREN = [("0-4", 1, 20, 10, 5), ("0-4", 2, 30, 5, 1)]
ILI = {"notified": notified(("0-4", 1, 100), ("0-4", 2, 50)), "care": care(("0-4", 90, 30))}


def test_untested_cases_are_positive_as_often_as_that_weeks_tested_ones():
    row = burden(weeks(*CHILDREN), ONE).iloc[0]
    assert row[["cases", "tested", "positive", "estimate", "rate_per_100000"]].tolist() == [50, 15, 6, 10 + 6, 32]
    assert (row["lower"], row["upper"]) == pytest.approx(tuple(2 * row[LIMITS]))
    assert row["note"] is None


def test_cases_without_an_onset_date_scale_the_estimate():
    row = burden(weeks(*CHILDREN, ("0-4", None, 10, 2, 2)), ONE).iloc[0]
    assert row["estimate"] == pytest.approx(16 * 60 / 50)
    assert "10 of 60" in row["note"]


def test_group_without_any_onset_date_is_one_week():
    assert burden(weeks(("0-4", None, 10, 4, 2)), ONE)["estimate"].tolist() == [5, 5]


def test_week_without_a_test_takes_the_pooled_fraction_and_says_how_much():
    row = burden(weeks(*CHILDREN, ("0-4", 3, 10, 0, 0)), ONE).iloc[0]
    assert row["estimate"] == pytest.approx(16 + 10 * 6 / 15)
    assert "1 week without a test: 16.7% of patients, and 4.0 of the estimate" in row["note"]


def test_all_is_the_sum_of_its_parts_with_unknown_age():
    result = burden(weeks(("unknown", 1, 4, 0, 0), ("5+", 1, 10, 10, 10), *CHILDREN), TWO)
    assert result["age_group"].tolist() == ["0-4", "5+", "unknown", "all"]
    assert_allclose(result["estimate"], [16, 10, 4 * 15 / 20, 29])
    assert_allclose(result["rate_per_100000"], [32, 10 / 1.5, np.nan, 14.5])


def test_group_with_cases_and_no_test_has_no_estimate_and_nor_has_all():
    result = burden(weeks(*CHILDREN, ("5+", 1, 3, 0, 0)), TWO)
    assert result[["estimate", "lower", "upper"]][1:].isna().all(axis=None)
    assert result["note"][2].startswith("no estimate for 5+")


def test_missing_population_leaves_the_estimate():
    row = burden(weeks(*CHILDREN), {"0-4": np.nan, "all": np.nan}).iloc[0]
    assert row["estimate"] == 16
    assert np.isnan(row["rate_per_100000"])
    assert "population is missing" in row["note"]


def test_default_interval_is_exact_poisson_when_everyone_is_tested():
    result = burden(weeks(("0-4", 1, 9, 9, 7), ("0-4", 2, 8, 8, 3)), TWO)
    # R: poisson.test(10) and poisson.test(0).
    assert_allclose(result[LIMITS], [[4.795389, 18.390356], [0, 3.688879], [4.795389, 18.390356]], rtol=1e-6)


def gamma_limits(estimate, variance, step):
    """Fay and Feuer's. The upper one allows for one more positive patient, who would add `step`."""
    moments = [(0.025, estimate, variance), (0.975, estimate + step, variance + step**2)]
    return [stats.gamma.ppf(share, mean**2 / spread, scale=spread / mean) for share, mean, spread in moments]


def drawn_to_pooled(part, whole):
    """Each week's fraction with two more patients, at the pooled fraction with half a patient added to each side."""
    return (part + 2 * (part.sum() + 0.5) / (whole.sum() + 1)) / (whole + 2)


def between_weeks(positive, tested):
    """The variance of the true weekly fraction, from Pearson's statistic less its degrees of freedom."""
    pooled, pearson = positive.sum() / tested.sum(), stats.chi2_contingency([positive, tested - positive], False)
    excess = max(pearson.statistic - pearson.dof, 0) * pooled * (1 - pooled)
    return excess / (tested.sum() - (tested**2).sum() / tested.sum())


@pytest.mark.parametrize("positive", [(9, 1, 6), (4, 2, 8)], ids=["weeks differ", "weeks alike"])
def test_default_interval_for_sari_adds_up_its_documented_parts(positive):
    # Three weeks with tests, a week of 10 cases without any, and 25 cases without an onset date.
    cases, tested, positive = np.array([20, 30, 40]), np.array([10, 5, 20]), np.array(positive)
    rows = [("0-4", week, *counts) for week, counts in enumerate(zip(cases, tested, positive, strict=True))]
    row = burden(weeks(*rows, ("0-4", 3, 10, 0, 0), ("0-4", None, 25, 0, 0)), ONE).iloc[0]

    g, fraction = 125 / 100, drawn_to_pooled(positive, tested)
    per_positive = g * (cases / tested + 10 / 35)
    estimate = per_positive @ positive
    if_all_tested = g * estimate - (g - 1) * estimate**2 / 125
    of_testing_some = (per_positive**2 * tested - g**2 * cases) @ (fraction * (1 - fraction))
    variance = if_all_tested + of_testing_some + (g * 10) ** 2 * between_weeks(positive, tested)
    assert row["estimate"] == pytest.approx(estimate)
    assert row[LIMITS].tolist() == pytest.approx(gamma_limits(estimate, variance, per_positive.max()))


@pytest.mark.parametrize("counts", [(100, 50, 80), (100, 1, 2)], ids=["many notified", "few notified"])
def test_default_interval_for_ili_adds_up_its_documented_parts(counts):
    # As for SARI, with 1 notification in the week without a test, and 30 visits for 90 illnesses.
    cases, tested, positive, counts = (np.array(each) for each in ([20, 30, 40], [10, 5, 20], [9, 1, 6], counts))
    rows = [("0-4", week, *each) for week, each in enumerate(zip(cases, tested, positive, strict=True))]
    reports = notified(*(("0-4", week, count) for week, count in enumerate([*counts, 1])))
    line_list = weeks(*rows, ("0-4", 3, 10, 0, 0), ("0-4", None, 25, 0, 0))
    row = burden(line_list, ONE, notified=reports, care=ILI["care"]).iloc[0]

    g = 125 / 100
    illnesses, untested_week = g * 3 * counts * cases / tested, g * 3 * 125 / 35
    weekly, pooled = illnesses * positive / tested, untested_week * 16 / 35
    estimate = weekly.sum() + pooled
    per_positive, fraction = illnesses / tested + untested_week / 35, drawn_to_pooled(positive, tested)
    tested_share = (tested + 2 * 35.5 / 126) / (cases + 2)
    parts = {
        "notifications": (weekly**2 / counts).sum() + pooled**2,
        "g": estimate**2 * (g - 1) / 125,
        "P/T": per_positive**2 @ (tested * fraction * (1 - fraction)),
        "N/T": weekly**2 @ ((1 - tested_share) / tested) + pooled**2 * (1 / 35 - 1 / 125),
        "between weeks": untested_week**2 * between_weeks(positive, tested),
        "survey": estimate**2 * (1 - 30.5 / 91) / 30,
    }
    step = max(*per_positive, *(illnesses / counts), untested_week)
    assert row["estimate"] == pytest.approx(estimate)
    assert row[LIMITS].tolist() == pytest.approx(gamma_limits(estimate, sum(parts.values()), step))


def test_population_of_zero_gives_no_rate():
    row = burden(weeks(*CHILDREN), {"0-4": 0, "all": 0}).iloc[0]
    assert row["estimate"] == 16
    assert row[["rate_per_100000", "lower", "upper"]].isna().all()


def test_negative_population_is_refused():
    with pytest.raises(AnalysisError, match="-1"):
        burden(weeks(*CHILDREN), {"0-4": -1, "all": 50_000})


def test_paper_interval_carries_each_weeks_limits_through_the_sum():
    # R: binom.test(5, 10) and binom.test(1, 5).
    first, second = np.array([0.1870860, 0.8129140]), np.array([0.005050763, 0.716417936])
    severe, mild = (burden(weeks(*CHILDREN), ONE, interval="paper", **more)[LIMITS] for more in ({}, ILI))
    assert_allclose(severe, [6 + 10 * first + 25 * second] * 2, rtol=1e-6)
    assert_allclose(mild, [3 * (200 * first + 300 * second)] * 2, rtol=1e-6)


def test_ili_scales_notifications_by_testing_positivity_onset_and_care_seeking():
    more = ILI | {"notified": pd.concat([ILI["notified"], notified(("0-4", 3, 15))])}
    result = burden(weeks(*CHILDREN, ("0-4", None, 10, 0, 0)), ONE, **more)
    assert result["estimate"][0] == pytest.approx(1.2 * 3 * (100 * 2 * 0.5 + 50 * 6 * 0.2 + 15 * (60 / 15) * 0.4))


def test_notifications_of_unknown_age_take_the_fractions_of_all_ages():
    more = ILI | {"notified": pd.concat([ILI["notified"], notified(("unknown", 1, 10))])}
    assert_allclose(burden(weeks(*CHILDREN), ONE, **more)["estimate"], [480, 30, 510])


def test_group_with_nobody_ill_has_an_ili_estimate_of_zero():
    result = burden(weeks(*CHILDREN), TWO, notified=ILI["notified"], care=care(("0-4", 90, 30), ("5+", 90, 30)))
    assert_allclose(result["estimate"], [480, 0, 480])
    assert result["upper"][1] > 0


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"notified": notified(("0-4", 1, 100), ("0-4", 2, np.nan))}, "missing in 2"),
        ({"notified": notified()}, "no notifications"),
        ({"care": care()}, "survey"),
        ({"care": care(("0-4", 9, 0))}, "survey"),
    ],
)
def test_ili_without_its_inputs_has_no_estimate(change, reason):
    result = burden(weeks(*CHILDREN), ONE, **(ILI | change))
    assert result["estimate"].isna().all()
    assert reason in result["note"][0]


def test_week_with_cases_and_no_report_of_notifications_is_named():
    result = burden(weeks(*CHILDREN), ONE, **(ILI | {"notified": ILI["notified"][:1]}))
    assert "no report of notifications in 2, so the estimate may be too low" in result["note"][0]


def test_survey_row_that_serves_two_groups_has_one_error():
    rows, counts = weeks(("0-4", 1, 900, 900, 450), ("5+", 1, 900, 900, 450)), notified(("0-4", 1, 5e3), ("5+", 1, 5e3))
    survey = care(("0-4", 40, 10), ("5+", 40, 10))
    apart, shared = (burden(rows, TWO, notified=counts, care=c) for c in (survey, survey.assign(survey_group="0+")))
    assert shared["estimate_upper"][2] == pytest.approx(2 * shared["estimate_upper"][0], rel=0.01)
    assert apart["estimate_upper"][2] < 0.9 * shared["estimate_upper"][2]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([("0-4", 1, 5, 6, 0)], {}, "5 cases, 6 tested"),
        ([("0-4", 1, 5, None, 0)], {}, "Give all three"),
        ([("0-9", 1, 5, 5, 0)], {}, "age group 0-9"),
        (CHILDREN * 2, {}, "twice"),
        (CHILDREN, {"interval": "wide"}, '"wide" is not an interval'),
        (CHILDREN, {"care": ILI["care"]}, "needs both"),
        (CHILDREN, ILI | {"care": care(("0-4", 30, 90))}, "90 visits for 30 illnesses"),
        (CHILDREN, ILI | {"notified": notified(("0-4", "2009-W01", 5))}, "written the same way"),
        (CHILDREN, ILI | {"notified": notified(("0-4", None, 5))}, "has no week"),
    ],
)
def test_bad_input_is_an_error_that_names_it(rows, options, message):
    with pytest.raises(AnalysisError, match=message):
        burden(weeks(*rows), ONE, **options)
