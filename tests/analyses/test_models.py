"""Imprinting and the age-spline model through a warehouse."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from support import ROOT, cli, load, rows

from analytics.regression import regress
from warehouse.analyses.models import TABLES
from warehouse.demo import cohort
from warehouse.errors import TeitenError

OUTCOMES = ("infection", "prolonged_symptoms", "icu", "died", "symptom_days", "hospital_days")


@pytest.fixture
def db(new_draft):
    return new_draft()


@pytest.fixture(scope="module")
def synthetic():
    rng = np.random.default_rng(5)
    circulation = cohort.synthetic_circulation(["XB", "XC"], rng)
    return circulation, cohort.synthetic_cohort(4000, circulation, rng)


@pytest.fixture(scope="module")
def loaded(new_db, synthetic):
    db = new_db()
    load(db, *(frame.to_csv(index=False) for frame in synthetic), add_regions={"XB": "Land B", "XC": "Land C"})
    return db


@pytest.fixture
def study(new_draft, loaded):
    return new_draft(loaded)


def stored(db):
    return [rows(db, f"from {table} order by all") for table in TABLES]


def test_imprinting_matches_the_r_package(new_db, real):
    db = new_db()
    db.load(real / "imprinting" / "circulation.csv", add_regions={"US": "United States", "CN": "China"})
    for (region, year), expected in pd.read_csv(real / "imprinting" / "expected.csv").groupby(["region", "year"]):
        printed = cli(db, "imprinting", "--region", region, "--year", year, "--format", "csv").stdout
        found = pd.read_csv(io.StringIO(printed))
        assert_allclose(found, expected.sort_values("birth_year")[found.columns], rtol=0, atol=1e-9)


def test_thin_year_falls_back_to_the_parent_region_and_a_missing_one_is_named(new_db):
    db = new_db()
    load(db, "region,year,h1n1,h3n2\nJP,1977,10,30\nJP,1978,10,30\nTokyo,1977,29,0\nTokyo,1978,30,0")
    newborns = [db.imprinting("Tokyo", year)["h1n1"].iloc[-1] for year in (1977, 1978)]
    assert newborns == approx([0.28 / 4, 0.28])
    with pytest.raises(TeitenError, match="no circulation for 1979"):
        db.imprinting("Tokyo", 1979)


def test_season_turns_in_april_and_october_and_a_prefecture_has_its_country(db):
    days = ("2009-09-30", "2009-10-01", "2010-03-31", "2010-04-01", "")
    load(db, "study,region,onset_date\n" + "\n".join(f"s,Tokyo,{day}" for day in days))
    found = rows(db, "select country, influenza_season from model_cases order by onset_date")
    assert found == [("JP", season) for season in ("SH.09", "NH.09-10", "NH.09-10", "SH.10", None)]


@pytest.mark.parametrize(
    ("outcome", "options"),
    [*((outcome, {"subtype": "h3n2"}) for outcome in OUTCOMES), ("infection", {"constrained": True, "seed": 3})],
)
def test_warehouse_fits_what_a_notebook_fits(study, synthetic, outcome, options):
    circulation, cases = synthetic
    winter = (cases["onset_date"] - pd.DateOffset(months=6)).dt.year
    histories = {region: [own] for region, own in circulation.groupby("region")}
    expected = regress(cases.assign(country=cases["region"], season=winter), outcome, circulation=histories, **options)
    figures = ["estimate", "se"]
    assert_allclose(study.regress("cohort", outcome, **options)[figures], expected.terms[figures], atol=1e-8)


def test_model_recovers_the_demos_known_effect(demo):
    query = "select lower, upper from model_terms where fit = 'cohort infection constrained' and term = 'protection'"
    [(lower, upper)] = rows(demo, query)
    assert lower < cohort.TRUE_PROTECTION < upper < lower + 0.4


def test_command_tells_of_rows_left_out_and_stores_what_it_prints(new_db, loaded):
    study = new_db(loaded)
    result = cli(study, "regress", "--study", "cohort", "--outcome", "icu", "--constrained", "--format", "json")
    for told in ("without_age", "without_protection", "Subtype by protection", "lab_result is negative"):
        assert told in result.stderr
    printed = {term["term"]: term["odds_ratio"] for term in json.loads(result.stdout)}
    assert printed == dict(rows(study, "select term, odds_ratio from model_terms"))
    assert rows(study, "select fit, rows_used + rows_left_out from model_fits") == [("cohort icu constrained", 4000)]
    assert rows(study, "select min(age), bool_and(lower < estimate and upper < 1) from model_age_curves") == [
        (18, True)
    ]


def test_same_question_replaces_its_fit_and_another_is_kept_beside_it(study):
    for options in ({}, {}, {"same_subtype": True}):
        study.regress("cohort", "died", subtype="h1n1", **options)
    found = rows(study, "select fit, estimate from model_terms where term = 'protection' order by fit")
    assert [fit for fit, _ in found] == ["cohort died h1n1", "cohort died h1n1 same-subtype"]
    assert found[0][1] != approx(found[1][1])


def test_refresh_fits_again_after_a_revision(new_db, loaded, synthetic):
    study = new_db(loaded)
    study.regress("cohort", "icu", subtype="h1n1", without="season")
    before = stored(study)
    load(study, synthetic[1].head(200).assign(icu=True).to_csv(index=False))
    again = new_db(study)
    again.regress("cohort", "icu", subtype="h1n1", without="season")
    study.refresh()
    assert before != stored(study) == stored(again)


def test_fit_whose_cases_are_withdrawn_keeps_no_figures(study):
    study.regress("cohort", "icu", subtype="h1n1")
    study.retract(rows(study, "select load_id from loads where layout = 'cases'")[0][0])
    study.refresh()
    assert stored(study)[1:] == [[], [], []]
    assert "no study" in rows(study, "select note from model_fits")[0][0]


def test_separation_is_stored_as_a_reason_not_a_coefficient(db):
    load(db, "study,region,antiviral,died\n" + "s,JP,yes,no\n" * 5 + "s,JP,no,no\ns,JP,no,yes\n" * 5)
    db.regress("s", "died")
    [(estimate, note)] = rows(db, "select estimate, note from model_terms where term = 'antiviral'")
    assert estimate is None and note.startswith("separation")


def test_infection_without_controls_is_refused_and_nothing_is_stored(new_db):
    db = new_db()
    load(db, "study,region,age,lab_result\ns,JP,30,H1\ns,JP,40,H1")
    result = cli(db, "regress", "--study", "s", "--outcome", "infection", "--subtype", "h1n1")
    assert result.exit_code and "tested negative" in result.stderr and not any(stored(db))


def test_h7n9_death_on_age_matches_r(db, real):
    db.load(
        real / "cases" / "fluH7N9_china_2013.csv",
        set={"study": "h7n9", "region": "CN"},
        map={"outcome": "died", "died:Death": "yes", "died:Recover": "no"},
        add_regions={"CN": "China"},
    )
    expected, figures = pd.read_csv(ROOT / "tests" / "reference" / "regression_h7n9.csv"), ["estimate", "se", "p_value"]
    assert_allclose(db.regress("h7n9", "died", without="season")[figures], expected[figures], rtol=0, atol=1e-6)
    found = rows(
        db, "select rows_used, deviance from model_fits join model_comparisons using (fit) where model = 'full'"
    )
    assert found == [(expected["rows"][0], approx(expected["deviance"][0], abs=1e-6))]
