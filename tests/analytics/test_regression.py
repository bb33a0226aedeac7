from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from analytics.errors import AnalysisError
from analytics.imprinting import protection
from analytics.regression import regress

CASES = pd.read_csv(Path(__file__).parents[1] / "reference" / "regression_cases.csv")
UNDATED = CASES.drop(columns=["protection_h1n1", "protection_h3n2"]).assign(region="X")
DATED = UNDATED.assign(onset_date=pd.Timestamp("2010-02-01"))
HISTORY = pd.DataFrame({"year": range(1977, 2011), "h1n1": [100, 700] * 17, "h3n2": 400})


def term(fit, name):
    return fit.terms.set_index("term").loc[name]


def noted(fit, text):
    return any(text in note for note in fit.notes)


def test_row_order_does_not_matter_and_the_seed_does():
    fit = regress(CASES, "infection", constrained=True)
    shuffled = regress(CASES.sample(frac=1, random_state=1), "infection", constrained=True)
    pd.testing.assert_frame_equal(fit.terms, shuffled.terms, check_exact=True)
    pd.testing.assert_frame_equal(fit.age_curve, shuffled.age_curve, check_exact=True)
    assert fit.notes == shuffled.notes
    assert regress(CASES, "infection", constrained=True, seed=1).deviance != fit.deviance


def test_every_case_is_used_once_or_left_out_with_a_reason():
    cases = CASES.copy()
    cases.loc[cases.index[cases["lab_result"] == "negative"][:3], "season"] = "SH.11"
    fit = regress(cases, "infection", constrained=True)
    left_out = dict(fit.left_out.to_numpy())
    assert left_out["lab_result is b"] == (cases["lab_result"] == "b").sum()
    assert left_out["negative, with no confirmed case in its country and season"] == 3
    assert "antiviral unknown" in left_out
    assert fit.fitted.index.is_unique
    assert fit.rows_used + sum(left_out.values()) == len(cases)


def test_nullable_columns_give_the_same_fit():
    flags = dict.fromkeys(["vaccinated", "antiviral", "underlying_condition", "icu"], "boolean")
    cases = CASES.copy()
    cases.loc[:9, ["lab_result", "season"]] = None
    cases.loc[10:19, ["country", "age"]] = None
    expected = regress(cases, "infection", constrained=True)
    for typed in (
        cases.convert_dtypes().astype(flags),
        cases.astype({"country": "category", "lab_result": "category"}),
    ):
        pd.testing.assert_frame_equal(regress(typed, "infection", constrained=True).terms, expected.terms)


def test_absent_constant_and_unwanted_covariates_are_named_and_cost_no_rows():
    cases = CASES.drop(columns="country").assign(antiviral=CASES["antiviral"] * 0, vaccinated=None)
    fit = regress(cases, "icu", subtype="h3n2", without=["season"])
    assert list(fit.terms["term"]) == [
        "intercept",
        "age_spline_1",
        "age_spline_2",
        "protection",
        "underlying_condition",
    ]
    assert all(noted(fit, f"{name} is left out") for name in ("country", "antiviral", "vaccinated", "season"))
    assert fit.rows_used == (cases["lab_result"] == "h3n2").sum()


def test_protection_is_computed_from_circulation_unless_given():
    circulation = {"X": [HISTORY]}
    computed = regress(DATED, "icu", subtype="h1n1", circulation=circulation, same_subtype=True)
    ready = DATED.assign(protection_h1n1=protection(DATED, circulation, "h1n1", same_subtype=True))
    pd.testing.assert_frame_equal(regress(ready, "icu", subtype="h1n1", circulation=circulation).terms, computed.terms)


def test_protection_is_left_out_and_named_without_circulation_or_dates():
    for fit in (
        regress(DATED, "icu", constrained=True),
        regress(UNDATED, "icu", constrained=True, circulation={"X": [HISTORY]}),
    ):
        assert noted(fit, "protection is left out")
        assert list(fit.models["model"]) == ["full", "without_age"]
        assert np.isnan(fit.interaction_p_value)


def test_missing_year_of_circulation_is_an_error_only_if_a_used_row_needs_it():
    circulation = {"X": [HISTORY[HISTORY["year"] != 2005]]}
    with pytest.raises(AnalysisError, match="in X for 2005"):
        regress(DATED, "icu", subtype="h1n1", circulation=circulation)
    regress(DATED.assign(icu=DATED["icu"].mask(DATED["age"] < 20)), "icu", subtype="h1n1", circulation=circulation)


def test_age_is_a_straight_line_when_the_knot_is_outside_the_ages():
    cases = CASES.loc[CASES["age"] < 60, ["case_id", "age", "hospital_days"]]
    fit = regress(cases, "hospital_days")
    assert_allclose(fit.terms["estimate"][::-1], np.polyfit(cases["age"], cases["hospital_days"], 1))
    assert noted(fit, "straight line")
    assert fit.link == "identity"
    assert fit.terms["odds_ratio"].isna().all()


def test_knot_at_the_oldest_age_is_outside_the_ages():
    cases = CASES[["case_id", "hospital_days"]].assign(age=CASES["age"].clip(upper=65))
    assert regress(cases, "hospital_days").terms["term"].tolist() == ["intercept", "age"]


def test_odds_ratio_and_limits_are_those_of_the_two_by_two_table():
    cases = pd.DataFrame({"case_id": range(100), "antiviral": [1] * 40 + [0] * 60})
    fit = regress(cases.assign(died=[1] * 10 + [0] * 30 + [1] * 30 + [0] * 30), "died", level=0.9)
    margin = 1.6448536269514722 * np.sqrt(1 / 10 + 3 / 30)
    limits = term(fit, "antiviral")[["odds_ratio_lower", "odds_ratio", "odds_ratio_upper"]]
    assert_allclose(limits.astype(float), np.exp([-margin, 0, margin]) / 3)
    assert fit.age_curve.empty


@pytest.mark.parametrize(("deaths", "is_noted"), [(9, True), (10, False)])
def test_fewer_than_ten_events_for_each_covariate_are_noted(deaths, is_noted):
    cases = pd.DataFrame({"case_id": range(100), "antiviral": [0, 1] * 50, "died": np.arange(100) < deaths})
    assert noted(regress(cases, "died"), f"The rarer outcome has {deaths} cases") == is_noted


def test_level_without_events_has_no_estimate_and_is_not_the_reference():
    fit = regress(CASES.replace({"country": {"TH": "AA"}}), "died", subtype="h1n1")
    assert fit.terms.loc[fit.terms["estimate"].isna(), "term"].tolist() == ["country[AA]"]
    assert "separation" in term(fit, "country[AA]")["note"]
    assert fit.age_curve.notna().all(axis=None)


def test_complete_separation_by_age_gives_no_coefficient():
    fit = regress(CASES.assign(died=CASES["age"] > 70), "died", subtype="h1n1")
    assert fit.terms[["estimate", "se", "p_value", "odds_ratio"]].isna().all(axis=None)
    assert fit.terms["note"].str.contains("separation").all()
    assert fit.age_curve["estimate"].isna().all()
    assert fit.deviance == 0


def test_separation_by_a_combination_of_covariates_leaves_the_other_terms_right():
    cases = CASES.dropna(subset="antiviral")
    mixed = cases["antiviral"] == cases["underlying_condition"]
    cases = cases.assign(icu=cases["icu"].where(mixed, cases["antiviral"]))
    fit = regress(cases, "icu", subtype="h1n1")
    assert fit.terms.loc[fit.terms["estimate"].isna(), "term"].tolist() == ["antiviral", "underlying_condition"]
    rest = regress(cases[mixed], "icu", subtype="h1n1", without=["antiviral"])
    assert fit.deviance == pytest.approx(rest.deviance, rel=1e-3)  # The boundary knots differ a little.
    assert term(fit, "protection")["estimate"] == pytest.approx(term(rest, "protection")["estimate"], rel=1e-2)


def test_aliased_term_has_no_estimate_and_its_partner_says_so():
    fit = regress(CASES.assign(season=np.where(CASES["country"] == "PE", "SH.10", "NH.09-10")), "icu", subtype="h1n1")
    assert np.isnan(term(fit, "season[SH.10]")["estimate"])
    assert "country[PE]" in term(fit, "season[SH.10]")["note"]
    assert "season[SH.10]" in term(fit, "country[PE]")["note"]
    assert fit.age_curve.notna().all(axis=None)


def test_protection_that_only_mirrors_country_has_no_estimate():
    fit = regress(CASES.assign(protection_h1n1=(CASES["country"] == "PE") * 0.7), "hospital_days", subtype="h1n1")
    assert np.isnan(term(fit, "protection")["estimate"])
    assert "aliased" in term(fit, "protection")["note"]


def test_empty_cell_of_the_three_way_interaction_is_named():
    cell = "subtype[h3n2]:season[SH.10]:vaccinated"
    gone = (CASES["lab_result"] == "h3n2") & (CASES["season"] == "SH.10") & (CASES["vaccinated"] == 0)
    fit = regress(CASES[~gone], "icu", constrained=True)
    assert noted(fit, f"Empty cells have no term: {cell}[no]")
    assert f"compared with {cell}[yes]" in term(fit, f"{cell}[unknown]")["note"]
    assert fit.terms["estimate"].notna().all()


def test_fit_that_does_not_converge_gives_no_figures(monkeypatch):
    monkeypatch.setattr("analytics.regression._solve._ITERATIONS", 2)
    fit = regress(CASES, "icu", constrained=True)
    assert fit.terms["estimate"].isna().all()
    assert fit.models["aic"].isna().all()
    assert np.isnan(fit.interaction_p_value)
    assert noted(fit, "did not converge")


@pytest.mark.parametrize("size", [15, 30, 50, 80])
def test_small_study_never_gives_a_confident_huge_odds_ratio(size):
    for seed in range(3):
        fit = regress(CASES.sample(size, random_state=seed), "infection", constrained=True)
        terms = fit.terms[fit.terms["term"] != "intercept"]
        assert not np.isinf(terms.drop(columns=["term", "note"])).any(axis=None)
        assert terms.loc[~(terms["estimate"].abs() < 10), "note"].notna().all()
        assert not noted(fit, "did not converge")


@pytest.mark.parametrize(
    ("cases", "outcome", "options", "message"),
    [
        (CASES, "fever", {}, '"fever" is not an outcome'),
        (CASES, "infection", {}, "needs a subtype"),
        (CASES, "icu", {"subtype": "b"}, '"b" is not a subtype'),
        (CASES, "icu", {"subtype": "h1n1", "constrained": True}, "not both"),
        (CASES, "icu", {"without": ["sex"]}, '"sex" is not a covariate'),
        (CASES, "symptom_days", {}, "needs the column symptom_days"),
        (CASES.assign(icu=None), "icu", {}, "icu unknown"),
        (CASES.assign(icu=0), "icu", {}, "outcome that varies"),
        (CASES.assign(icu=2), "icu", {}, "icu is 2"),
        (CASES.assign(case_id="P1"), "icu", {}, "P1 is missing or repeated"),
        (CASES.assign(lab_result="H3"), "icu", {}, '"H3" is not a lab_result'),
        (CASES.assign(lab_result="h3n2"), "icu", {"constrained": True}, "needs both subtypes"),
        (CASES[["case_id", "age"]].assign(hospital_days=CASES["age"]), "hospital_days", {}, "exactly"),
        (CASES.head(0), "icu", {}, "there are no cases"),
    ],
)
def test_unanswerable_question_is_an_error_that_says_why(cases, outcome, options, message):
    with pytest.raises(AnalysisError, match=message):
        regress(cases, outcome, **options)
