"""A later, plainer list of sentinels, diseases or regions leaves the past as it was."""

import pytest
from support import load, rows

from warehouse import RefusedError

ROSTER = "sentinel_id,region,institution_type,institution_id,active_from\n"
TERMS = "select region, institution_id from sentinel_terms where sentinel_id = 'S1' order by first_week"
FIRST, MOVE = ROSTER + "S1,Tokyo,clinic_pediatrics,A,", ROSTER + "S1,Osaka,clinic_pediatrics,E,2015-W15"


@pytest.fixture
def db(new_draft):
    return new_draft()


@pytest.mark.parametrize(
    ("today", "link"),
    [
        ("sentinel_id,region,institution_type\nS1,Osaka,clinic_pediatrics", "E"),
        (ROSTER + "S1,Osaka,clinic_pediatrics,F,", "F"),
    ],
)
def test_list_of_todays_sentinels_corrects_only_todays_term(db, caplog, today, link):
    load(db, FIRST, MOVE)
    load(db, today)
    assert rows(db, TERMS) == [("JP-13", "A"), ("JP-27", link)]
    assert "for the past too" not in caplog.text


def test_undated_change_of_region_is_warned_of(db, caplog):
    load(db, FIRST)
    load(db, ROSTER + "S1,Chiba,clinic_pediatrics,A,")
    assert "changes the region or type of S1 for the past too" in caplog.text


def test_replacing_a_roster_keeps_a_move_from_another_load(db):
    load(db, FIRST)
    load(db, MOVE)
    load(db, FIRST + "\nS2,Tokyo,clinic_pediatrics,B,", replaces=1)
    assert rows(db, TERMS) == [("JP-13", "A"), ("JP-27", "E")]


def test_renaming_a_disease_keeps_the_types_that_were_loaded(db):
    load(db, "disease,name,institution_types,from_week\npox,Pox,clinic_pediatrics,\npox,Pox,clinic_internal,2020-W14")
    load(db, "disease,name\npox,Great pox", layout="diseases")
    kept = rows(db, "select name, institution_types from disease_terms where disease = 'pox' order by first_week")
    assert kept == [("Great pox", "clinic_pediatrics"), ("Great pox", "clinic_internal")]


def test_merged_regions_beside_their_successor_are_noted(db):
    load(
        db,
        "region,name,parent,active_from,active_to\nXX,Land,,,\nXX-C,Cedar,XX,,\nXX-M,Merged,XX,2017-01-02,\n"
        "XX-A,Alder,XX,,2016-12-31\nXX-B,Birch,XX,,2016-12-31",
        "region,disease,week,cases\nXX-M,mumps,2017-W02,5\nXX-C,mumps,2017-W02,50\n"
        + "".join(
            f"XX-{region},mumps,{week},{cases}\n"
            for week in ("2016-W51", "2017-W01")
            for region, cases in (("A", 10), ("B", 20), ("M", 31), ("C", 100))
        ),
    )
    noted = "select period from area_weekly where region = 'XX' and note like '%may count twice%' order by period"
    assert rows(db, noted) == [("2016-W51",), ("2017-W01",)]


def test_correction_of_a_day_without_the_flag_is_told_to_add_it_and_nothing_else(db):
    header = "region,disease,date,cases\n"
    load(db, header + "13,mumps,2015-02-02,4\n13,mumps,2015-02-03,6", days=True)
    with pytest.raises(RefusedError, match="add --days") as refusal:
        load(db, header + "13,mumps,2015-02-03,7")
    assert "--replaces" not in str(refusal.value)


def test_implied_zero_over_reported_cases_is_warned_of(db, caplog):
    header = "sentinel_id,disease,week,cases\n"
    load(db, FIRST + "\nS2,Tokyo,clinic_pediatrics,B,", header + "S2,influenza,2015-W05,28")
    load(db, header + "S1,influenza,2015-W05,3\nS2,mumps,2015-W05,1", absent="zero")
    assert "gives 0 where an earlier load has cases: S2 influenza." in caplog.text
