import shutil
from pathlib import Path

import openpyxl
import pytest
from support import cli, load, rows

SURVEY = """institution_id,survey_year,region,institution_type,outpatients,name,address
01,{0},13,clinic_internal,100,山田内科医院,東京都港区芝1-2-3
02,{0},13,clinic_internal,200,佐藤内科,東京都北区王子4-5-6
03,{0},13,clinic_internal,300,佐藤内科,東京都町田市森野7-8
"""
ROSTER = """sentinel_id,region,institution_type,name,address
001,東京,clinic_internal,医療法人社団仁和会　山田内科医院,港区芝一丁目２番３号
002,東京,clinic_internal,佐藤内科,八王子市元町9
"""
LINKS = "select sentinel_id, survey_year, institution_id, decided_by from sentinel_links order by all"


@pytest.fixture(scope="module")
def linked(new_db):
    db = new_db()
    load(db, SURVEY.format(2014), ROSTER)
    path = db.path.with_name("review.xlsx")
    assert db.link(review=path)[["linked_share", "to_review"]].to_numpy().tolist() == [[0.5, 1]]
    return db


@pytest.fixture
def review(db, linked):
    """The file to review. `db` becomes a copy of the warehouse that wrote it."""
    shutil.copy(linked.path, db.path)
    return Path(shutil.copy(linked.path.with_name("review.xlsx"), db.path.parent))


def test_safe_match_is_accepted_and_a_doubtful_one_goes_to_a_person(db, review):
    assert rows(db, LINKS) == [("001", 2014, "01", "match")]
    book = openpyxl.load_workbook(review)
    [chosen] = [row for row in book.active.iter_rows(min_row=2) if row[2].value == "03"]
    chosen[3].value = "yes"
    book.save(review)
    db.load(review)
    assert rows(db, LINKS)[1] == ("002", 2014, "03", "person")


def test_advice_to_load_the_review_names_the_same_warehouse(db, review):
    assert f'--db "{db.path}"' in cli(db, "link", "--review", str(review)).stderr


def test_persons_refusal_outlasts_another_run(db, review):
    load(db, "sentinel_id,survey_year,institution_id,accept\n001,2014,01,no")
    db.link(review=review)
    assert rows(db, LINKS) == []


def test_links_carry_to_the_next_survey(db, review):
    load(db, SURVEY.format(2017).replace("山田内科医院", "さくらクリニック"))
    assert rows(db, LINKS) == [("001", 2014, "01", "match"), ("001", 2017, "01", "match")]


def test_file_under_review_is_never_overwritten(db, review):
    review.write_text("decisions")
    db.link(review=review)
    assert review.read_text() == "decisions"
    assert review.with_name("review-2.xlsx").exists()


def test_link_does_not_carry_to_another_clinic_under_the_same_identifier(db, review):
    load(db, "sentinel_id,survey_year,institution_id,accept\n002,2014,03,yes")
    load(db, SURVEY.format(2017).replace("01,", "x,").replace("03,", "01,").replace("x,", "03,"))
    assert [year for _, year, *_ in rows(db, LINKS)] == [2014, 2014]
    db.link(review=review)
    assert rows(db, LINKS)[1] == ("001", 2017, "03", "match")


def test_match_lapses_when_the_roster_gives_its_identifier_to_another_clinic(db, review):
    load(db, "sentinel_id,region,institution_type,name,address\n001,13,clinic_internal,佐藤内科,北区王子4-5-6")
    assert rows(db, LINKS) == []
    db.link(review=review)
    assert rows(db, LINKS) == [("001", 2014, "02", "match")]


def test_status_points_out_a_link_to_another_region(db):
    load(db, SURVEY.format(2014), "sentinel_id,region,institution_type,institution_id\n9,27,clinic_internal,01")
    assert any("in another region (9)" in detail for detail in db.status()["detail"])


def test_unlinked_roster_is_named_as_the_reason_for_no_ratio_estimate(db, caplog):
    load(db, SURVEY.format(2014), ROSTER, "sentinel_id,disease,week,cases\n001,ili,2015-W05,3")
    db.refresh()
    assert 'Run "teiten link"' in caplog.text
    assert "teiten link" in db.incidence("ili", "2015-W05", method="ratio")["note"][0]


def test_link_carries_to_a_respelled_name_where_there_is_no_address(db, review):
    load(db, "institution_id,year,region,type,name\n01,2017,13,clinic_internal,(医) 山田内科 医院")
    assert rows(db, LINKS)[1] == ("001", 2017, "01", "match")
