"""Burden from a warehouse. The formulas and the intervals' coverage are tested in analytics/."""

import json
import math

import pytest
from pytest import approx
from support import cli, draft, load, rows

import warehouse
from warehouse.demo import cities
from warehouse.errors import TeitenError

POPULATIONS = """
    region,year,age_group,population
    JP-13,2009,0-4,10000
    JP-13,2009,5-44,50000
    JP-13,2009,45-64,30000
    JP-13,2009,65+,10000
    JP-13,2010,0+,999999
    JP-14,2009,0+,400000
"""
SURVEY = "study,age_group,illnesses,visits\ns,0-4,100,50\ns,5+,200,50"
NOTIFIED = "region,disease,week,age_group,cases\n"
# Sunday 7 June 2009 ends an ISO week, 2009-W23, and starts an MMWR one.
MONDAY, SUNDAY, NEXT_MONDAY = "2009-06-01", "2009-06-07", "2009-06-08"
RESULTS = {"+": "h1n1pdm09", "-": "negative", "?": "untested", "1": "h1n1", "3": "h3n2", "A": "untyped"}


def patients(*groups):
    """A line list from (syndrome, onset, age, one sign of RESULTS for each patient)."""
    lines = [f"{syndrome},{day},{age},{RESULTS[sign]}" for syndrome, day, age, signs in groups for sign in signs]
    numbered = [f"s,{number},JP-13,{line}" for number, line in enumerate(lines)]
    return "\n".join(["study,case_id,region,syndrome,onset_date,age,lab_result", *numbered])


SARI = (("sari", MONDAY, 2, "+---????"), ("sari", NEXT_MONDAY, 4, "++?"))
ILI = (("ili", MONDAY, 2, "+-????"), ("ili", MONDAY, 30, "+---????"))


@pytest.fixture(scope="module")
def tokyo(new_db):
    db = new_db()
    load(db, POPULATIONS, SURVEY)
    return db


@pytest.fixture
def db(new_draft, tokyo):
    return new_draft(tokyo)


def burden(db, syndrome, **options):
    return db.burden("s", syndrome, **options).set_index("age_group")


def test_each_week_and_syndrome_has_its_own_positivity(db):
    load(db, patients(*SARI, ("death", MONDAY, 65, "+?")))
    sari, deaths = burden(db, "sari"), burden(db, "death")
    assert list(sari.index) == ["0-4", "5-44", "45-64", "65+", "all"]
    assert list(sari["estimate"]) == approx([8 / 4 + 3, 0, 0, 0, 5])
    assert list(sari["rate_per_100000"]) == approx([50, 0, 0, 0, 5])
    assert list(deaths["estimate"]) == approx([0, 0, 0, 2, 2])


def test_missing_onset_scales_and_a_week_without_a_test_is_pooled(db):
    load(db, patients(*SARI, ("sari", "2009-07-01", 1, "??"), ("sari", "", 1, "?")))
    row = burden(db, "sari").loc["0-4"]
    assert row["estimate"] == approx(14 / 13 * (5 + 2 * 3 / 6))
    assert "1 of 14 cases without an onset date" in row["note"] and "1 week without a test" in row["note"]


def test_both_intervals_are_offered(new_db, tokyo):
    db = new_db(tokyo)
    load(db, patients(("death", MONDAY, 70, "+++")))
    command = ["burden", "--study", "s", "--syndrome", "death", "--format", "json"]
    default, paper = (json.loads(cli(db, *command, "--interval", name).stdout)[-1] for name in ("default", "paper"))
    assert (default["lower"], default["upper"]) == approx((0.6186721, 8.767273))  # poisson.test(3) in R
    assert (paper["lower"], paper["upper"]) == approx((3, 3))


def test_sunday_belongs_to_the_week_that_the_warehouse_says(new_db, tokyo, tmp_path):
    db = new_db(tokyo)
    mmwr = warehouse.connect(tmp_path / "mmwr.duckdb")
    mmwr.init(weeks="mmwr")
    for each in (db, mmwr):
        load(each, patients(("sari", MONDAY, 2, "+"), ("sari", SUNDAY, 2, "??"), ("sari", NEXT_MONDAY, 2, "-")))
    assert [burden(each, "sari")["estimate"]["all"] for each in (db, mmwr)] == approx([3, 1])


def test_ili_scales_the_notifications_of_the_studys_regions(db):
    notified = "JP-13,ili,2009-W23,0,4\nJP-13,ili,2009-W23,1-4,6\nJP-13,ili,2009-W23,5-44,20\n"
    load(db, patients(*ILI), NOTIFIED + notified + "JP-14,ili,2009-W23,0-4,500\nJP-13,ili,2010-W23,0-4,700")
    result = burden(db, "ili")
    assert list(result["estimate"]) == approx([2 * 10 * 3 / 2, 4 * 20 * 2 / 4, 0, 0, 70])
    assert "700 notifications over 4 weeks from any onset left out" in result["note"]["all"]
    with pytest.raises(TeitenError, match="5-44, which does not nest in 0-14"):
        burden(db, "ili", ages="0-14,15+")


def test_blank_notification_is_not_a_zero(db):
    load(db, patients(*ILI), NOTIFIED + "JP-13,ili,2009-W23,0,\nJP-13,ili,2009-W23,1-4,6")
    row = burden(db, "ili").loc["0-4"]
    assert math.isnan(row["estimate"]) and "missing in 2009-W23" in row["note"]


def test_notifications_without_ages_give_the_total_alone(db):
    load(db, patients(*ILI), "region,disease,week,cases\nJP-13,ili,2009-W23,30")
    result = burden(db, "ili")
    assert result["estimate"].to_dict() == approx({"all": 300 / 100 * 30 * (14 / 6) * (2 / 6)})
    assert "notifications have no ages" in result["note"]["all"]


def test_cases_without_ages_give_no_age_group_a_rate_of_zero(db):
    load(db, patients(("sari", MONDAY, "", "+-??")))
    assert burden(db, "sari")["rate_per_100000"].to_dict() == approx({"all": 2})


def test_unknown_age_and_ages_not_asked_for_are_in_the_total(db):
    load(db, patients(*SARI, ("sari", MONDAY, "?", "+"), ("sari", MONDAY, 50, "++")))
    result = burden(db, "sari", ages="0-4")
    assert result["estimate"].to_dict() == approx({"0-4": 5, "unknown": 1, "all": 8})
    assert "includes ages 5+" in result["note"]["all"]


def test_infants_are_split_by_month_only_if_their_ages_are_in_months(db):
    load(db, patients(("sari", MONDAY, 0, "++")))
    with pytest.raises(TeitenError, match="whole years"):
        burden(db, "sari", ages="0-5m,6-11m")
    load(db, patients(("sari", MONDAY, "5m", "+"), ("sari", MONDAY, "6 months", "++")))
    assert list(burden(db, "sari", ages="0-5m,6-11m")["estimate"]) == approx([1, 2, 3])


def test_result_too_coarse_for_the_subtype_is_named(db):
    load(db, patients(("sari", MONDAY, 2, "+11A3")))
    pandemic, h1n1, h3n2 = (burden(db, "sari", subtype=name).loc["0-4"] for name in ("h1n1pdm09", "h1n1", "h3n2"))
    assert [row["estimate"] for row in (pandemic, h1n1, h3n2)] == approx([1, 3, 1])
    assert pandemic["note"] == "3 results of h1n1 or untyped counted as not h1n1pdm09"


def test_patients_who_may_have_the_syndrome_are_named(db):
    load(db, "study,region,syndrome,age,lab_result,died\ns,13,death,2,pdm09,1\ns,13,sari,2,pdm09,1\ns,13,,2,pdm09,")
    note = burden(db, "death")["note"]["all"]
    assert "1 case without a syndrome left out" in note and "1 death listed as SARI or ILI left out" in note


def test_period_that_cuts_the_study_leaves_out_undated_cases_and_says_so(db):
    load(db, patients(*SARI, ("sari", "", 1, "?")))
    week, year = (burden(db, "sari", start=start).loc["0-4"] for start in ("2009-W23", 2009))
    assert (week["estimate"], year["estimate"]) == approx((2, 5 * 12 / 11))
    assert week["note"] == "too low: 1 case without an onset date left out"


def test_population_is_that_of_every_region_in_the_study(db):
    load(db, patients(*SARI) + f"\ns,x,JP-14,death,{MONDAY},80,negative")
    result = burden(db, "sari")
    assert result["rate_per_100000"]["all"] == approx(1) and "population is missing" in result["note"]["0-4"]


def test_mistakes_name_the_way_out(new_db, tokyo):
    db = new_db(tokyo)
    load(db, patients(*SARI))
    for study, syndrome, message in (("t", "sari", "The studies: s"), ("s", "ili", "--set"), ("s", "flu", "death")):
        result = cli(db, "burden", "--study", study, "--syndrome", syndrome)
        assert result.exit_code and message in result.stderr


@pytest.mark.exhaustive
def test_incremental_refresh_equals_a_full_one_and_the_command(new_db, tokyo):
    db = new_db(tokyo)
    cases = load(db, patients(*SARI, *ILI))["load_id"][0]
    db.refresh()
    query = "from burden_estimates order by all"
    for change in (
        NOTIFIED + "JP-13,ili,2009-W23,0-4,10\nJP-13,ili,2009-W23,5-44,20",
        SURVEY.replace("100,50", "100,25"),
        POPULATIONS.replace("50000", "60000"),
        patients(("sari", MONDAY, 2, "++")),
    ):
        with draft(db, save=True):
            before = rows(db, query)
            load(db, change)
            db.refresh()
        with draft(new_db(db)) as full:
            full.refresh(full=True)
            assert before != rows(db, query) == rows(full, query)
    db.retract(int(cases))
    db.refresh()
    stored = db.sql("from burden_estimates").set_index("age_group")
    assert set(stored["syndrome"]) == {"sari"} and stored["upper"].to_dict() == burden(db, "sari")["upper"].to_dict()


@pytest.mark.parametrize("syndrome", ["death", "sari", "ili"])
def test_demos_intervals_hold_the_rates_it_was_simulated_with(demo, syndrome):
    wanted = f"study = '{cities.STUDY}' and syndrome = '{syndrome}' and age_group = 'all'"
    [(lower, upper)] = rows(demo, f"select lower, upper from burden_estimates where {wanted}")
    assert lower < cities.true_rate_per_100000(syndrome) < upper
