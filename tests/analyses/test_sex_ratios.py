"""Male-to-female ratios from a warehouse. The formulas themselves are tested in analytics/test_sex_ratio.py."""

import json
import math

import pytest
from pytest import approx
from support import cli, draft, load, rows

from warehouse.errors import TeitenError

AREA = "region,disease,week,sex,age_group,cases\n"
PEOPLE = "region,year,sex,age_group,population\n"
POPULATIONS = """
    region,year,sex,age_group,population
    JP,2015,male,0-4,2000
    JP,2015,female,0-4,1500
    JP,2015,male,5+,8000
    JP,2015,female,5+,10000
"""
REPORTS = """
    region,disease,week,sex,age_group,cases
    JP,mumps,2015-W01,male,0,100
    JP,mumps,2015-W01,male,1-4,200
    JP,mumps,2015-W01,female,1-4,150
    JP,mumps,2015-W01,male,5+,400
    JP,mumps,2015-W01,female,5+,1000
"""
UNIT_REPORTS = """
    sentinel_id,disease,week,sex,age_group,cases
    a,varicella,2015-W01,male,0-4,30
    a,varicella,2015-W01,female,0-4,10
    b,varicella,2015-W01,male,0-4,10
    b,varicella,2015-W01,female,0-4,5
"""
ROSTER = "sentinel_id,region,institution_type\na,JP-13,clinic_pediatrics\nb,JP-14,clinic_pediatrics"
STUDY = """
    study,region,onset_date,sex,age,lab_result
    s,JP,2015-02-02,m,0,h1n1
    s,JP,2015-02-02,m,4,
    s,JP,2015-02-02,m,4,negative
    s,JP,2015-06-01,f,3,h1n1
    s,JP,,f,5,h1n1
"""


@pytest.fixture(scope="module")
def mumps(new_db):
    db = new_db()
    load(db, POPULATIONS, REPORTS)
    return db


@pytest.fixture
def db(new_draft, mumps):
    return new_draft(mumps)


def ratios(db, *arguments, **options):
    return db.sex_ratio(*arguments, **options).set_index("age_group")


def test_default_groups_are_the_finest_in_which_cases_and_populations_nest(mumps):
    result = ratios(mumps, "mumps", 2015)
    assert list(result.index) == ["0-4", "5+", "all"]
    assert list(result["ratio"]) == approx([1.5, 0.5, (700 / 10000) / (1150 / 11500)])
    assert list(result.loc["0-4", ["lower", "upper"]]) == approx([1.5 - 1.959964 * 0.15, 1.5 + 1.959964 * 0.15])
    assert result.loc["0-4", "joint_upper"] == approx(1.5 + 2.241403 * 0.15)


def test_total_includes_ages_that_were_not_asked_for_and_says_so(mumps):
    total = ratios(mumps, "mumps", 2015, ages="0-4").loc["all"]
    assert (total["male_cases"], total["note"]) == (700, "includes 1,400 cases of ages that have no row")


def test_reported_group_is_never_split(mumps):
    with pytest.raises(TeitenError, match="1-4, which does not nest in 0-2"):
        mumps.sex_ratio("mumps", 2015, ages="0-2,3+")


def test_population_is_never_split(mumps):
    row = ratios(mumps, "mumps", 2015, ages="0,1-4").loc["1-4"]
    assert row["male_cases"] == 200 and math.isnan(row["ratio"]) and "do not nest" in row["note"]


def test_missing_population_gives_counts_and_a_reason(db):
    load(db, AREA + "JP-13,mumps,2015-W01,male,0-4,7\nJP-13,mumps,2015-W01,female,0-4,5")
    row = ratios(db, "mumps", 2015, region="Tokyo").loc["all"]
    assert (row["male_cases"], row["note"]) == (7, "a population is missing") and math.isnan(row["ratio"])


def test_several_years_take_the_mean_population(db):
    load(db, PEOPLE + "JP,2016,male,0-4,4000\nJP,2016,female,0-4,1500", AREA + "JP,mumps,2016-W01,male,0-4,60")
    row = ratios(db, "mumps", 2015, 2016).loc["0-4"]
    assert (row["male_population"], row["ratio"]) == approx((3000, (360 / 3000) / (150 / 1500)))


def test_unknown_sex_and_age_are_counted_and_shown(db):
    load(db, AREA + "JP,mumps,2015-W02,unknown,0-4,3\nJP,mumps,2015-W02,male,unknown,20")
    result = ratios(db, "mumps", 2015)
    assert list(result.index) == ["0-4", "5+", "unknown", "all"]
    assert list(result["male_cases"]) == [300, 400, 20, 720] and list(result["unknown_sex_cases"]) == [3, 0, 0, 3]
    assert result["note"]["0-4"] == "3 cases of unknown sex left out"
    assert result["note"]["unknown"] == "20 cases of unknown age, counted only in all"


def test_zero_count_prints_an_exact_limit_and_no_infinity(new_db, mumps):
    db = new_db(mumps)
    load(db, AREA + "JP,mumps,2015-W02,male,0-4,5\nJP,mumps,2015-W02,female,5+,5")
    printed = cli(db, "sex-ratio", "--disease", "mumps", "--from", "2015-W02", "--format", "json").stdout
    boys, women, _ = json.loads(printed)
    share = 0.025 ** (1 / 5)
    assert (boys["ratio"], boys["upper"], boys["lower"]) == (None, None, approx(share / (1 - share) * 0.75))
    assert (women["ratio"], women["upper"], women["method"]) == (0, approx((1 - share) / share * 1.25), "exact")


def test_options_reach_the_formulas(mumps):
    command = ["sex-ratio", "--disease", "mumps", "--from", "2015", "--format", "json"]
    normal = json.loads(cli(mumps, *command, "--null-ratio", 1.5, "--level", 0.9).stdout)[0]
    assert (normal["p_value"], normal["upper"]) == approx((1, 1.5 + 1.644854 * 0.15))
    exact = json.loads(cli(mumps, *command, "--exact").stdout)[0]
    # poisson.test(c(300, 150), c(2000, 1500)) in R
    assert [exact[name] for name in ("lower", "upper", "p_value")] == approx(
        [1.228959, 1.837207, 4.014591e-05], rel=1e-6
    )


@pytest.mark.parametrize(
    ("report", "versus"),
    [("mumps,2015-W02", {"versus_start": "2015-W02"}), ("varicella,2015-W01", {"versus_disease": "varicella"})],
)
def test_two_periods_or_diseases_are_compared(db, report, versus):
    load(db, AREA + f"JP,{report},male,0-4,200\nJP,{report},female,0-4,150\nJP,{report},unknown,0-4,9")
    row = ratios(db, "mumps", "2015-W01", **versus).loc["0-4"]
    assert (row["versus_ratio"], row["z_difference"]) == approx((1, 0.5 / math.sqrt(0.15**2 + 1 / 200 + 1 / 150)))
    assert row["note"] == "versus: 9 cases of unknown sex left out"


@pytest.mark.parametrize("versus", [["--versus-from", "2014/15"], ["--versus-disease", "mumps"]])
def test_comparison_with_cases_in_common_is_refused(mumps, versus):
    result = cli(mumps, "sex-ratio", "--disease", "mumps", "--from", "2015", *versus)
    assert result.exit_code and "overlap" in result.stderr and not result.stdout


def test_vaccine_adjustment_takes_the_years_coverage_and_weights_ages_by_population(db):
    load(
        db,
        """
        disease,region,sex,age_group,year,coverage,efficacy
        mumps,JP,male,0-4,2014,0.5,0.8
        mumps,JP,male,0-4,2016,0.9,0.8
        mumps,JP,female,0-4,2014,0.25,0.8
        mumps,JP,all,5+,2014,0,0.8
        """,
    )
    adjusted = ratios(db, "mumps", 2015, vaccine_adjusted=True)["adjusted_ratio"]
    assert list(adjusted) == approx([1.5 * 0.8 / 0.6, 0.5, (700 / (1200 + 8000)) / (1150 / (1200 + 10000))])


def test_vaccine_adjustment_needs_coverage(mumps):
    with pytest.raises(TeitenError, match="no vaccination coverage for mumps"):
        mumps.sex_ratio("mumps", 2015, vaccine_adjusted=True)


def test_unit_reports_add_up_and_say_when_they_cover_part_of_the_region(db):
    load(db, ROSTER, UNIT_REPORTS, PEOPLE + "JP-13,2015,male,0-4,300\nJP-13,2015,female,0-4,200")
    nation, tokyo = (ratios(db, "varicella", 2015, region=region).loc["0-4"] for region in ("JP", "JP-13"))
    assert (nation["ratio"], tokyo["ratio"], tokyo["male_cases"]) == approx((2, 2, 30))
    assert "2 of the 47 regions" in nation["note"] and "regions" not in tokyo["note"]


def test_report_with_a_blank_count_is_left_out_whole(db):
    load(db, ROSTER, UNIT_REPORTS.replace("female,0-4,5", "female,0-4,"))
    assert list(ratios(db, "varicella", 2015).loc["all", ["male_cases", "female_cases"]]) == [30, 10]


def test_study_counts_its_cases_but_not_its_negatives(new_db, mumps):
    db = new_db(mumps)
    load(db, STUDY)
    result = ratios(db, study="s")
    assert result[["male_cases", "female_cases"]].values.tolist() == [[2, 1], [0, 1], [2, 2]]
    assert result["ratio"]["0-4"] == approx(1.5)
    early = cli(db, "sex-ratio", "--study", "s", "--from", "2015-W06", "--format", "csv")
    assert "all,2,0," in early.stdout and "1 case without an onset date" in early.stderr


def test_age_in_whole_years_is_not_split_into_months(db):
    load(db, STUDY, PEOPLE + "".join(f"JP,2015,{sex},{age},50\n" for sex in "mf" for age in ("0-5m", "6-11m", "1+")))
    assert list(ratios(db, study="s").index) == ["0", "1+", "all"]
    with pytest.raises(TeitenError, match="aged 0 are known in whole years"):
        db.sex_ratio(study="s", ages="0-5m,6-11m")


def test_study_without_dates_is_not_compared_with_itself(db):
    load(db, "study,region,sex,age\ns,JP,m,3\ns,JP,f,4")
    assert ratios(db, study="s", start=2015)["ratio"]["0-4"] == approx(0.75)
    with pytest.raises(TeitenError, match="cannot be put into two periods"):
        db.sex_ratio(study="s", start=2015, versus_start=2009)


def test_refresh_stores_each_disease_and_year_that_tells_the_sexes_apart(db):
    load(db, "region,disease,week,cases\nJP,varicella,2015-W01,80", AREA + "JP,mumps,2015-W53,male,0-4,30")
    db.refresh()
    stored = db.sql("from sex_ratios order by age_group")
    assert stored[["disease", "year", "region"]].drop_duplicates().values.tolist() == [["mumps", 2015, "JP"]]
    assert list(stored["ratio"]) == list(db.sex_ratio("mumps", 2015)["ratio"])


@pytest.mark.exhaustive
def test_incremental_refresh_equals_a_full_one(new_db, mumps):
    db = new_db(mumps)
    load(db, UNIT_REPORTS, AREA + "JP,mumps,2016-W01,male,0-4,60\nJP,mumps,2016-W01,female,0-4,50")
    db.refresh()
    query = "from sex_ratios order by all"
    for change in (
        lambda: load(db, ROSTER),
        lambda: load(db, PEOPLE + "JP,2016,male,0-4,4000\nJP,2016,female,0-4,1500"),
        lambda: load(db, REPORTS.replace("0,100", "0,120")),
        lambda: db.retract(rows(db, "select load_id from loads where layout = 'reports'")[0][0]),
    ):
        with draft(db, save=True):
            before = rows(db, query)
            change()
            db.refresh()
        with draft(new_db(db)) as full:
            full.refresh(full=True)
            assert before != rows(db, query) == rows(full, query)


def test_as_of_sees_the_report_before_its_revision(new_db, mumps):
    db = new_db(mumps)
    for cases, issued in ((10, "2015-01-14"), (12, "2015-02-01")):
        load(db, AREA + f"JP,mumps,2015-W02,male,0-4,{cases}", issued=issued)
    found = [ratios(db, "mumps", "2015-W02", as_of=day)["male_cases"]["all"] for day in ("2015-01-20", None)]
    assert found == [10, 12]
