"""The rules of docs/reference/network.md.

Each stratum has four institutions with 5,000 outpatients. Its first two, with 2,500, are its sentinels.
"""

import re

import pytest
from pytest import approx
from support import ROOT, load, rows

import warehouse

CLINIC, HOSPITAL = "clinic_pediatrics", "hospital_pediatrics"
ROSTER = "sentinel_id,region,institution_type,institution_id,active_from,active_to\n"
REGIONS = "region,name,parent,active_from,active_to\n"


@pytest.fixture
def db(new_draft):
    return new_draft()


def survey(year, *strata):
    """From (the four identifiers, region, type)."""
    return "institution_id,survey_year,region,institution_type,outpatients\n" + "".join(
        f"{name},{year},{region},{kind},{size}\n"
        for names, region, kind in strata
        for name, size in zip(names, (1000, 1500, 500, 2000), strict=False)
    )


def reports(*weeks, column="institution_id", disease="influenza", **cases):
    return f"{column},disease,week,cases\n" + "".join(
        f"{name},{disease},{week},{count}\n" for week in weeks for name, count in cases.items()
    )


def figures(db, start, end=None, column="estimate", disease="influenza", **asked):
    found = db.incidence(disease, start, end, by="week,region", **{"method": "ratio"} | asked)
    return found.set_index(["period", "region"])[column].fillna("").to_dict()


# By sentinel: what three rosters in turn say of it, as "region from to", and the terms that result.
TERMS = {
    "moves": (["13,,", "14,2017-04-01,", ""], ["13 .. 2017-03-31", "14 2017-04-01 .."]),
    "reopens": (["13,,2015-01-11", "13,2015-02-01,", ""], ["13 .. 2015-01-11", "13 2015-02-01 .."]),
    "start_corrected": (["13,2015-01-01,", "13,2016-01-01,", ""], ["13 2016-01-01 .."]),
    "region_corrected": (["13,2015-01-01,", "14,2015-01-01,", ""], ["14 2015-01-01 .."]),
    "earlier_row_corrects": (["13,2015-01-01,", "14,2014-01-01,", ""], ["14 2014-01-01 .."]),
    "undated_row_corrects": (["13,2015-01-01,", "14,,", ""], ["14 .. .."]),
    "past_filled_in": (["13,2015-01-01,", "14,,2014-06-30", ""], ["14 .. 2014-06-30", "13 2015-01-01 .."]),
    "todays_roster": (["13,,", "14,2017-04-01,", "14,,"], ["13 .. 2017-03-31", "14 2017-04-01 .."]),
    "old_roster_again": (["13,,", "14,2017-04-01,", "13,,"], ["13 .. 2017-03-31", "14 2017-04-01 .."]),
    "move_redated": (["13,,", "14,2017-04-01,", "14,2017-06-01,"], ["13 .. 2017-05-31", "14 2017-06-01 .."]),
    "move_undone": (["13,,", "14,2017-04-01,", "13,2017-04-01,"], ["13 .. 2017-03-31", "13 2017-04-01 .."]),
    "closed_after_move": (
        ["13,,", "14,2017-04-01,", "14,,2018-03-31"],
        ["13 .. 2017-03-31", "14 2017-04-01 2018-03-31"],
    ),
    "moves_back": (
        ["13,,", "14,2017-04-01,", "13,2018-04-01,"],
        ["13 .. 2017-03-31", "14 2017-04-01 2018-03-31", "13 2018-04-01 .."],
    ),
}


def test_a_row_starts_a_term_or_corrects_one(db):
    for turn in range(3):
        lines = [f"{name},{CLINIC},{said[turn]}\n" for name, (said, _) in TERMS.items() if said[turn]]
        load(db, "sentinel_id,institution_type,region,active_from,active_to\n" + "".join(lines))
    term = "concat_ws(' ', region[4:], coalesce(active_from::varchar, '..'), coalesce(active_to::varchar, '..'))"
    found = rows(db, f"select sentinel_id, list({term} order by first_week) from sentinel_terms group by all")
    assert dict(found) == {name: terms for name, (_, terms) in TERMS.items()}
    assert dict(rows(db, f"select sentinel_id, {term} from sentinels")) == {name: terms[-1] for name, terms in found}


@pytest.mark.parametrize(
    ("first", "reason"), [("A,2015-01-01,", "changes nothing"), ("B,2015-01-01,2016-06-30", "lasts until 2016-06-30")]
)
def test_terms_of_one_file_must_not_overlap(db, first, reason):
    with pytest.raises(warehouse.TeitenError, match=f"line 3.*line 2 too, and .*{reason}"):
        load(db, ROSTER + f"S,13,{CLINIC},{first}\nS,13,{CLINIC},A,2016-01-01,")


def test_a_sentinel_is_expected_in_each_of_its_terms(db):
    roster = f"S1,13,{CLINIC},,,\nS2,13,{CLINIC},,2015-W01,2015-W02\nS2,13,{CLINIC},,2015-W04,"
    load(db, ROSTER + roster, reports("2015-W02", "2015-W03", "2015-W04", column="sentinel_id", S1=5))
    query = "select completeness from reporting_completeness where region = 'JP' order by period"
    assert rows(db, query) == [(0.5,), (1,), (0.5,)]


def test_each_week_follows_the_term_or_else_the_survey_of_its_time(db):
    weeks = ("2015-W05", "2016-W05", "2017-W05")
    load(
        db,
        survey(2014, ("ABCD", 13, CLINIC), ("EFGH", 14, CLINIC)),
        survey(2017, ("AXCD", 13, CLINIC), ("EBGH", 14, CLINIC)),
        ROSTER + f"S,13,{CLINIC},A,,\nS,14,{CLINIC},G,2016-01-01,",
        reports(*weeks, B=90, E=5),
        reports(*weeks, column="sentinel_id", S=10),
    )
    expected = dict(zip(weeks, ({"JP-13": 100, "JP-14": 5}, {"JP-13": 90, "JP-14": 15}, {"JP-14": 105}), strict=True))
    expected = {(week, region): cases for week, places in expected.items() for region, cases in places.items()}
    areas = rows(db, "select (period, region), cases from area_weekly where region != 'JP'")
    used = figures(db, weeks[0], weeks[-1], "reported_cases")
    assert dict(areas) == expected == {key: cases for key, cases in used.items() if cases and key[1] != "JP"}
    # In 2016 the sentinel has the 500 outpatients of its new institution.
    assert figures(db, "2016-W05")["2016-W05", "JP-14"] == approx(5000 * 15 / 1500)


def test_the_survey_gives_the_type_until_a_term_changes_it(db):
    load(db, survey(2014, ("ABCD", 13, CLINIC)), ROSTER + f"S,13,clinic_internal,A,,\nS,13,{HOSPITAL},A,2015-W30,")
    places = rows(db, "select institution_type, first_week::varchar from sentinel_places order by first_week")
    assert places == [(CLINIC, "1800-01-01"), (HOSPITAL, "2015-07-20")]


@pytest.fixture(scope="module")
def surveyed(new_db):
    db = new_db()
    strata = [("ABCD", 13, CLINIC), ("EFGH", 13, HOSPITAL), ("IJKL", 14, CLINIC), ("MNOP", 14, HOSPITAL)]
    load(db, survey(2014, *strata), reports("2015-W05", "2018-W05", A=220, B=280, E=22, F=28, I=2, J=3))
    return db


IN_FORCE = """select string_agg(concat_ws(' ', region[4:], institution_type[1], survey_year, institutions), ', '
    order by region, institution_type) from frame_in_force where date '2018-01-29' between first_week and last_week"""


@pytest.mark.parametrize(
    ("later", "in_force"),
    [
        ([("EFGH", 13, HOSPITAL), ("MNO", 14, HOSPITAL)], "13 c 2014 4, 13 h 2017 4, 14 c 2014 4, 14 h 2017 3"),
        ([("ABC", 13, CLINIC), ("EFG", 13, HOSPITAL)], "13 c 2017 3, 13 h 2017 3, 14 c 2014 4, 14 h 2014 4"),
        ([("ABC", 13, CLINIC), ("MNO", 14, HOSPITAL)], "13 c 2017 3, 13 h 2014 4, 14 c 2014 4, 14 h 2017 3"),
        ([("ABC", 13, CLINIC), ("EFG", 13, HOSPITAL), ("IJK", 14, CLINIC)], "13 c 2017 3, 13 h 2017 3, 14 c 2017 3"),
        ([("EFGD", 13, HOSPITAL), ("MNO", 14, HOSPITAL)], "13 c 2014 3, 13 h 2017 4, 14 c 2014 4, 14 h 2017 3"),
    ],
    ids=["a type", "a region", "strata that report", "a stratum that does not", "but for one that it lists again"],
)
def test_what_a_survey_lacks_stays_on_the_earlier_one(new_draft, surveyed, later, in_force):
    db = new_draft(surveyed)
    load(db, survey(2017, *later))
    assert rows(db, IN_FORCE) == [(in_force,)]


def test_a_figure_says_what_is_left_on_an_earlier_survey(new_draft, surveyed):
    db = new_draft(surveyed)
    load(db, survey(2017, ("EFGH", 13, HOSPITAL)))
    before, after = db.incidence("influenza", "2015", "2018", by="week", region="Tokyo", method="ratio").itertuples()
    assert (before.estimate, after.estimate) == approx((1100, 1100))
    assert "survey" not in before.note
    assert f"JP-13 {CLINIC} is missing from the newer survey, so that of 2014 is used" in after.note


def test_a_figure_counts_the_reported_cases_that_it_cannot_use(db):
    load(
        db,
        survey(2014, ("ABCD", 13, CLINIC)),
        ROSTER + f"unlinked,13,{CLINIC},,,\nunframed,14,{CLINIC},,,\nadult,13,clinic_internal,,,",
        reports("2015-W05", disease="mumps", A=22, B=28),
        reports("2015-W05", disease="mumps", column="sentinel_id", unlinked=1, unframed=2, adult=4, unknown=8),
    )
    notes = db.incidence("mumps", "2015-W05", by="region").set_index(["region", "method"])["note"]
    assert (
        "Not used: 15 reported cases in all: 1 at sentinels not linked to outpatients in the survey, 2 in strata"
        " without a frame, 4 from types that do not report the disease, 8 from unknown sentinels"
    ) in notes["JP", "ratio"]
    assert "Not used: 14 reported cases" in notes["JP", "expansion"]
    assert notes["JP-14", "ratio"].startswith("No estimate: a survey in force does not cover this region.")


@pytest.mark.parametrize(("from_week", "in_2015"), [("2018-W01", 1000), ("", 1100)])
def test_a_diseases_types_hold_from_their_week_or_for_all_time(new_draft, surveyed, caplog, from_week, in_2015):
    db, header = new_draft(surveyed), "disease,name,institution_types,from_week\n"
    load(db, header + f"influenza,Influenza,{CLINIC},")
    caplog.clear()
    load(db, header + f"influenza,Influenza,{CLINIC};{HOSPITAL},{from_week}")
    assert ("changes past estimates of influenza" in caplog.text) == (not from_week)
    assert list(figures(db, "2015", "2018", region="Tokyo").values()) == approx([in_2015, 1100])


@pytest.fixture(scope="module")
def land(new_db):
    """A, B and C lie in the north, and D in the south. Each has 1,000 people, and an estimate of 100."""
    db = new_db()
    load(
        db,
        REGIONS + "XX,Land,,,\nXN,North,XX,,\nXS,South,XX,,\nXA,A,XN,,\nXB,B,XN,,\nXC,C,XN,,\nXD,D,XS,,",
        "region,year,population\n" + "".join(f"X{name},2014,1000\n" for name in "ABCD"),
        survey(2014, ("ABCD", "XA", CLINIC), ("EFGH", "XB", CLINIC), ("IJKL", "XC", CLINIC), ("MNOP", "XD", CLINIC)),
        reports("2017-W05", "2017-W40", **dict.fromkeys("ABEFIJMN", 25)),
    )
    return db


def test_figures_follow_the_boundaries_of_their_week(new_draft, land):
    db = new_draft(land)
    load(db, REGIONS + "XC,C,XS,2017-07-01,")
    found = db.incidence("influenza", "2017", by="week,region", method="ratio").query("region in ('XN', 'XS')")
    assert found["estimate"].tolist() == approx([300, 100, 200, 200])
    assert found["rate_per_1000"].tolist() == approx([100] * 4)
    year = db.incidence("influenza", "2017", by="region", method="ratio").set_index("region")
    assert year["estimate"][["XX", "XN", "XS", "XC"]].tolist() == approx([800, 500, 300, 200])
    assert year["rate_per_1000"].isna()[["XX", "XN", "XC"]].tolist() == [False, True, False]
    assert "gains or loses a part" in year["note"]["XN"]
    assert rows(db, "select parent from regions where region = 'XC'") == [("XS",)]


@pytest.mark.parametrize(
    ("regions", "in_february"),
    [("XM,M,XN,2017-07-01,\nXA,A,XN,,2017-06-30\nXB,B,XN,,2017-06-30", {"XA", "XB"}), ("XM,M,XN,,", {"XM"})],
    ids=["with dates", "as the survey tells"],
)
def test_merged_regions_are_counted_once(new_draft, land, regions, in_february):
    db = new_draft(land)
    # H has closed.
    merged = survey(2017, ("ABCD", "XM", CLINIC), ("EFG", "XM", CLINIC), ("IJKL", "XC", CLINIC), ("MNOP", "XD", CLINIC))
    load(db, REGIONS + regions, merged)
    found = db.incidence("influenza", "2017", by="week,region", method="ratio")
    assert found.groupby("period")["region"].agg(set).tolist() == [
        {"XX", "XN", "XS", "XC", "XD", *places} for places in (in_february, {"XM"})
    ]
    nation = found[found["region"] == "XX"].iloc[-1]
    assert (nation["estimate"], nation["rate_per_1000"]) == approx((360, 90))
    assert "cover" not in " ".join(found["note"].dropna())


def test_renaming_a_region_keeps_its_parent_and_its_terms(new_draft, land):
    db = new_draft(land)
    load(db, REGIONS + "XC,C,XS,2017-07-01,2019-12-31")
    load(db, "region,name\nXC,Cedar")
    terms = rows(db, "select name, parent, year(active_to) from region_terms where region = 'XC' order by first_week")
    assert terms == [("C", "XN", 2017), ("Cedar", "XS", 2019)]


def test_a_region_cannot_lie_in_itself_in_any_term(new_draft, land):
    with pytest.raises(warehouse.TeitenError, match="XN lies inside itself"):
        load(new_draft(land), REGIONS + "XN,North,XX,,\nXN,North,XA,2018-01-01,\nXN,North,XX,2019-01-01,")


def test_the_manuals_examples_load_as_it_says(db):
    load(db, *re.findall(r"```csv\n(.*?)```", (ROOT / "docs/reference/network.md").read_text("utf-8"), re.DOTALL))
    counted = """select (select count(*) from sentinel_terms),
        (select count(*) from disease_terms where disease = 'mumps'),
        (select list(region order by region) from regions_in_use
            where region like 'XX-%' and date '2017-01-02' between first_week and last_week)"""
    assert rows(db, counted) == [(4, 2, ["XX-C", "XX-M", "XX-N", "XX-S"])]
