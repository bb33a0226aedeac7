"""The power method and k, on a synthetic network whose cases grow as the square root of outpatients."""

import re

import numpy as np
import pytest
from pytest import approx
from support import cli, load, rows

RNG = np.random.default_rng(3)
SIZES = np.round(np.exp(RNG.normal(6, 0.8, 600)))
# Volunteers: the larger an institution, the likelier it is to be a sentinel.
SENTINELS = RNG.choice(600, 120, replace=False, p=SIZES / SIZES.sum())
WEEKS = ["2014-W50", "2014-W51", "2014-W52", "2015-W01", "2015-W02", "2015-W03", "2015-W04"]
CASES = RNG.poisson(np.sqrt(SIZES), (len(WEEKS), 2, 600))
INSTITUTIONS = "institution_id,survey_year,region,institution_type,outpatients\n" + "".join(
    f"i{number},2014,{13 + number % 3},clinic_pediatrics,{size}\n" for number, size in enumerate(SIZES)
)


@pytest.fixture
def db(new_draft):
    return new_draft()


def reports(*weeks):
    return "institution_id,disease,week,sex,cases\n" + "".join(
        f"i{number},influenza,{WEEKS[week]},{sex},{CASES[week, place, number]}\n"
        for week in weeks
        for place, sex in enumerate(("male", "female"))
        for number in SENTINELS
    )


@pytest.fixture(scope="module")
def uneven(new_db):
    db = new_db()
    load(db, INSTITUTIONS, reports(*range(6)))
    return db


def power(db, start=WEEKS[0], end=WEEKS[5], **asked):
    return db.incidence("influenza", start, end, method="power", **asked)


def test_power_finds_the_total_that_both_other_methods_miss(uneven, caplog):
    truth = CASES[:6].sum()
    [row] = power(uneven).itertuples()
    assert row.lower < truth < row.upper
    assert row.estimate == approx(truth, rel=0.02)
    assert "k =" not in caplog.text
    both = uneven.incidence("influenza", WEEKS[0], WEEKS[5]).set_index("method")["estimate"] / truth
    assert list(both.index) == ["ratio", "expansion"]
    assert both["ratio"] < 0.85 < 1.15 < both["expansion"]
    assert float(re.search(r"has k = (\S+)", caplog.text)[1]) == approx(0.5, abs=0.05)


def test_weeks_and_domains_add_up_to_the_period(uneven):
    parts = power(uneven, by="week,region,sex").query("region != 'JP'")
    assert len(parts) == 6 * 3 * 2
    assert parts["estimate"].sum() == approx(power(uneven)["estimate"].item())


def test_a_week_has_one_figure_whatever_is_asked_or_reported_later(new_draft, uneven):
    alone, db = power(uneven, WEEKS[4], None), new_draft(uneven)
    load(db, reports(6))
    among = power(db, WEEKS[2], WEEKS[6], by="week").iloc[[2]]
    assert among[["estimate", "se"]].to_numpy() == approx(alone[["estimate", "se"]].to_numpy())


def test_power_has_no_figure_on_strata_totals(new_draft, uneven):
    db = new_draft(uneven)
    load(db, "survey_year,region,institution_type,institutions,outpatients\n2014,13,clinic_pediatrics,300,200000")
    found = power(db, by="region").set_index("region")
    assert found["estimate"].isna().to_dict() == {"JP": True, "JP-13": True, "JP-14": False, "JP-15": False}
    assert "needs the outpatients of each institution of JP-13" in found["note"]["JP"]


def test_k_stands_beside_representativeness(new_draft, uneven, caplog):
    db = new_draft(uneven)
    db.refresh()
    [(lower, upper, fitted_on)] = rows(db, "select k_lower, k_upper, k_of from representativeness")
    assert 0.4 < lower < 0.5 < upper < 0.6
    assert fitted_on.startswith("influenza 201")
    assert "--method power" in caplog.text
    db.refresh(full=True)
    assert rows(db, "select period, differs_from_one from size_exponents order by 1") == [
        ("2014", True),
        ("2015", True),
    ]


def test_a_table_of_regions_says_when_the_papers_interval_is_too_short(new_db):
    db = new_db()
    frame = "institution_id,survey_year,region,institution_type,outpatients\n" + "".join(
        f"i{number},2014,{13 + number % 2},clinic_pediatrics,100\n" for number in range(100)
    )
    # Tokyo's six sentinels agree by luck, while Kanagawa's show how far such counts scatter.
    cases = (20, 2, 20, 60, 20, 9, 20, 31, 20, 4, 21, 15)
    load(
        db,
        frame,
        "institution_id,disease,week,cases\n" + "".join(f"i{n},ili,2015-W05,{y}\n" for n, y in enumerate(cases)),
    )
    asked = ("incidence", "--disease", "ili", "--from", "2015-W05", "--by", "region", "--method", "ratio")
    result = cli(db, *asked)
    assert "likely to be too short" in result.stderr
    assert "JP-13" in result.stderr
    assert "One sentinel's residual makes up most of the variance" in " ".join(result.stdout.split())
    assert "too short" not in cli(db, *asked, "--interval", "pooled").stderr


def test_a_long_list_of_weeks_has_the_same_k(db, caplog):
    """Its reports are not all read, only those of the weeks with most cases."""
    quiet = "".join(
        f"i{SENTINELS[0]},influenza,{year}-W{week:02},male,0\n" for year in (2016, 2017) for week in range(1, 53)
    )
    load(db, INSTITUTIONS, reports(*range(6)) + quiet)
    db.incidence("influenza", WEEKS[0], WEEKS[5], method="ratio")
    db.incidence("influenza", WEEKS[0], "2017", by="week", method="ratio")
    short, long = re.findall(r"has k = (\S+)", caplog.text)
    assert short == long
