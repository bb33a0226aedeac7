import pytest
from support import cli, load, rows, write

from warehouse import TeitenError

HEADER = "sentinel_id,disease,week,sex,cases\n"
FIRST = HEADER + "001,influenza,2015-W05,male,3\n001,influenza,2015-W05,female,4\n002,influenza,2015-W05,male,1"
SECOND = HEADER + "001,influenza,2015-W05,male,9"
ROSTER = "sentinel_id,region,institution_type,institution_id\n001,13,clinic_internal,A1\n002,13,clinic_internal,"


@pytest.fixture
def db(new_draft):
    return new_draft()


def totals(db, **options):
    return db.sql("select sum(cases) as cases from reports group by sentinel_id order by sentinel_id", **options)[
        "cases"
    ].tolist()


@pytest.mark.parametrize("order", [1, -1])
def test_later_issue_replaces_the_whole_report_whichever_is_loaded_first(new_db, order):
    db = new_db()
    for text, issued in [(FIRST, "2015-02-04"), (SECOND, "2015-03-01")][::order]:
        load(db, text, issued=issued)
    assert totals(db) == [9, 1]
    assert totals(db, as_of="2015-02-28") == [7, 1]
    assert totals(db, as_of="2015-02-03") == []


def test_later_load_wins_a_tie(db):
    load(db, SECOND, issued="2015-03-01")
    load(db, FIRST, issued="2015-03-01")
    assert totals(db) == [7, 1]


def test_retracting_brings_back_what_was_replaced_and_loading_again_undoes_that(db):
    load(db, FIRST)
    [load_id] = load(db, SECOND)["load_id"]
    db.retract(load_id)
    assert totals(db) == [7, 1]
    assert db.loads()["retracted_at"].notna().tolist() == [False, True]
    load(db, SECOND)
    assert totals(db) == [9, 1]


def test_same_content_again_is_a_no_op(db):
    load(db, FIRST)
    load(db, SECOND)
    assert load(db, FIRST)["outcome"].tolist() == ["already loaded"]
    assert totals(db) == [9, 1]


def test_same_content_with_another_constant_is_a_new_load(db):
    for week in ("2015-W05", "2015-W06"):
        load(db, "sentinel_id,disease,cases\n001,influenza,2", set={"week": week})
    assert totals(db) == [4]


def test_other_layouts_are_revised_by_their_key(db):
    load(db, "region,year,population\n13,2015,100\n27,2015,50", "region,year,population\n13,2015,110")
    assert rows(db, "select region, population from populations order by all") == [("JP-13", 110), ("JP-27", 50)]


def test_reports_of_an_unknown_sentinel_wait_for_the_roster(new_db):
    db = new_db()
    assert "2 reports from 2 unknown identifiers (001, 002)" in cli(db, "load", write(db, FIRST)).stderr
    assert "unknown sentinels" in db.status()["topic"].tolist()
    assert rows(db, "from area_weekly") == []
    load(db, ROSTER)
    assert rows(db, "select region, cases, sentinels from area_weekly order by all") == [("JP", 8, 2), ("JP-13", 8, 2)]


def test_report_sent_under_both_identifiers_counts_once(db):
    load(db, ROSTER, FIRST)
    load(db, "institution_id,disease,week,cases\nA1,influenza,2015-W05,5")
    assert totals(db) == [5, 1]


def test_unit_reports_displace_the_area_report_of_their_region(db):
    load(db, ROSTER, FIRST, "region,disease,week,cases\n13,influenza,2015-W05,16\n27,influenza,2015-W05,5")
    assert dict(rows(db, "select region, cases from area_weekly")) == {"JP": 13, "JP-13": 8, "JP-27": 5}


def test_completeness_counts_active_sentinels(db):
    roster = "sentinel_id,region,institution_type,active_to\n3,13,clinic_internal,\n4,13,clinic_internal,2014-12-01"
    load(db, ROSTER, roster, FIRST)
    assert rows(db, "select distinct sentinels, expected_sentinels from reporting_completeness") == [(2, 3)]


def test_reference_layouts_load_first(db):
    loaded = load(db, "region,disease,week,cases\nXA,ili,2015-W05,1", "region,name\nXA,Land")
    assert loaded["layout"].tolist() == ["regions", "area_reports"]


def test_codes_in_use_cannot_be_retracted(db):
    load(db, "region,name\nXA,Land", "region,disease,week,cases\nXA,ili,2015-W05,1")
    with pytest.raises(TeitenError, match="defines codes that other loads use: 2"):
        db.retract(1)
    assert rows(db, "select count(retracted_at) from loads") == [(0,)]


def test_report_from_another_region_under_a_known_identifier_is_refused(db):
    load(db, ROSTER, "都道府県,定点番号,疾病,週,報告数\n東京都,001,ili,2015-W05,10")
    with pytest.raises(TeitenError, match="001 lies in JP-13, not in JP-27"):
        load(db, "都道府県,定点番号,疾病,週,報告数\n大阪府,001,ili,2015-W05,99")
    assert totals(db) == [10]


def test_status_counts_reports_that_cannot_be_used(db):
    frame = "year,region,type,institutions\n2014,13,clinic_internal,1"
    load(db, ROSTER, FIRST, frame, "sentinel_id,disease,week,cases\n001,mumps,2015-W05,1\n001,ili,2015-W05,")
    details = " ".join(db.status()["detail"])
    assert "1 report with a blank count" in details
    assert "1 report from a type that does not report the disease" in details
    assert "more reporting sentinels than institutions in 2014 JP-13 clinic_internal" in details
