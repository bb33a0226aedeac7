import re

import duckdb
import pytest
from open_network import AREAS, FRAME, HEADER, SIZES, areas, week
from support import cli, load, rows

from warehouse import TeitenError

HISTORY = "".join(week(number).replace("2015", "2014") for number in (50, 51, 52)) + week(1)
OPEN = "select period from bi_weekly_totals where is_open order by period"
SEASONS = "select region, estimate, pooled_upper, estimated_to_week from bi_seasons order by region"


@pytest.fixture(scope="module")
def early(new_db):
    """Weeks 4 and 5 are whole, and one clinic has sent week 6. With the seasons as they were before that."""
    db = new_db()
    load(db, FRAME, HEADER + week(4) + week(5, 2), issued="2015-02-02")
    db.refresh()
    before = rows(db, SEASONS)
    load(db, HEADER + week(6, only=["T1"], T1=45), issued="2015-02-04")
    db.refresh()
    return db, before


def test_early_report_changes_no_season_and_has_no_estimate_level_or_alert(early):
    db, before = early
    assert rows(db, SEASONS) == before
    assert [(row[1], row[3]) for row in before] == [(pytest.approx(900), "2015-W05")] * 2
    for table in ("bi_weekly_totals", "bi_weekly_regions"):
        found = rows(db, f"select reported_cases, estimate, level, alert, note from {table} where is_open")
        assert [row[:4] for row in found] == [(45, None, None, None)]
        assert found[0][4].startswith("The week is still open: 1 of the usual 10 sentinels reported so far.")
    assert rows(db, "select sum(reported_cases), count(estimate) from bi_weekly_ages where is_open") == [(45, 0)]
    assert rows(db, "select sum(reported_cases) from bi_seasons") == [(945,)]
    assert rows(db, "select count(alert) from alerts where period = '2015-W06'") == [(0,)]
    assert rows(db, "select count(*) from incidence_estimates where period = '2015-W06'") == [(0,)]


def test_period_leaves_the_open_week_out_and_the_week_alone_is_answered(early):
    db, _ = early
    [whole] = db.incidence("influenza", "2015-W04", "2015-W06", method="ratio").itertuples()
    assert (whole.estimate, whole.reported_cases, whole.weeks) == (pytest.approx(1800), 900, 2)
    assert "Leaves out 2015-W06, which is still open." in whole.note
    assert "Only" not in whole.note
    assert db.explain("influenza", "2015-W04", "2015-W06")["estimate"].sum() == pytest.approx(1800)
    weekly = db.incidence("influenza", "2015-W05", "2015-W06", by="week", method="ratio")
    assert weekly["estimate"].tolist() == pytest.approx([1200, 2700])
    assert ["still open" in note for note in weekly["note"]] == [False, True]
    assert db.incidence("influenza", "2015-W06", method="ratio")["note"][0] == weekly["note"][1]
    with pytest.raises(TeitenError, match=r"no estimate yet.*--from 2015-W06"):
        db.incidence("influenza", "2015-W06", "2015-W08")


def test_signals_and_status_say_that_the_week_has_begun(early):
    db, _ = early
    found = db.signals()
    assert set(found["period"]) == {"2015-W05"}
    assert "2015-W06 has begun for influenza in JP. The week is still open: 1 of" in found.attrs["summary"]
    assert set(db.signals(start="2015-W06", region="Tokyo")["note"]) == {"Not assessed: the week is still open."}
    assert "2015-W06 has begun" in " ".join(db.status()["detail"])


def test_public_copy_shows_the_week_as_open_and_its_seasons_as_they_were(early, new_db, tmp_path):
    before = new_db(early[0])
    before.retract(3)
    before.refresh(publish=tmp_path / "before.duckdb", public=True)
    early[0].publish(tmp_path / "after.duckdb", public=True)
    seasons = "select * exclude (note) from bi_seasons order by region"
    with duckdb.connect(tmp_path / "before.duckdb") as then, duckdb.connect(tmp_path / "after.duckdb") as copy:
        assert copy.sql("select period, reported_cases from bi_weekly_totals where is_open").fetchall() == [
            ("2015-W06", None)
        ]
        assert copy.sql(seasons).fetchall() == then.sql(seasons).fetchall()
        found = copy.sql("select reported_cases, estimate, note like 'Leaves out 2015-W06%' from bi_seasons").fetchall()
        assert found == [(450, 900, True)] * 2


def test_week_closes_at_half_and_was_open_as_of_the_day_before(early, new_db):
    db = new_db(early[0])
    load(db, HEADER + week(6, 3, only=["T2", "T3", "C1"]), issued="2015-02-05")
    assert rows(db, OPEN) == [("2015-W06",)]
    load(db, HEADER + week(6, 3, only=["C2"]), issued="2015-02-06")
    db.refresh()
    assert rows(db, OPEN) == []
    assert {row[3] for row in rows(db, SEASONS)} == {"2015-W06"}
    assert db.sql(OPEN, as_of="2015-02-05")["period"].tolist() == ["2015-W06"]
    assert db.incidence("influenza", "2014/15", method="ratio", as_of="2015-02-05")["estimate"][0] == pytest.approx(
        1800
    )

    assert 'Run "teiten refresh"' in cli(db, "init", "--min-completeness", "0.8").stderr
    assert rows(db, "select is_stale from bi_info") == [(True,)]
    db.refresh()
    assert rows(db, SEASONS) == early[1]
    with pytest.raises(TeitenError, match="share from 0 to 1"):
        db.init(min_completeness=80)


def test_retired_sentinels_are_not_waited_for(new_draft):
    db = new_draft()
    roster = "sentinel_id,institution_id,region,institution_type,active_to\n" + "".join(
        f"{name},{name},{13 if name[0] == 'T' else 12},clinic_pediatrics,{'2015-02-01' if name[1] > '2' else ''}\n"
        for name in SIZES
    )
    load(db, FRAME, HEADER + week(4) + week(5) + week(6, only=["T1", "C1"]))
    assert rows(db, OPEN) == [("2015-W06",)]
    load(db, roster)
    assert rows(db, OPEN) == []
    assert sorted(db.late()["sentinel_id"]) == ["C2", "T2"]


def test_thin_week_is_not_open_before_a_whole_one_nor_long_after_its_series_ended(new_draft):
    db = new_draft()
    load(db, FRAME, HEADER + HISTORY + week(2, only=["T1"]) + week(3) + week(4, only=["T1"]) + week(5, only=["T1"]))
    assert rows(db, OPEN) == [("2015-W04",), ("2015-W05",)]
    load(db, AREAS + areas(13, p13=1) + "JP-13,rubella,2051-W01,1", HEADER + week(30, only=["T2"]))
    assert rows(db, OPEN) == [("2015-W05",), ("2015-W30",)]


def test_area_week_is_open_until_half_of_the_regions_or_the_country_itself_reports(new_draft):
    db = new_draft()
    whole = {f"p{number}": 10 for number in range(10, 16)}
    load(db, AREAS + areas(1, **whole) + areas(2, **whole) + areas(3, p10=20, p11=10))
    [(note,)] = rows(db, "select note from bi_weekly_totals where is_open")
    assert note.startswith("The week is still open: 2 of the usual 6 regions")
    assert db.check().empty
    late = db.late()
    assert (late["region"].tolist(), late["name"][0]) == (["JP-12", "JP-13", "JP-14", "JP-15"], "Chiba")
    assert late["usual_share"].tolist() == pytest.approx([1 / 6] * 4)
    assert rows(db, "select change, compared from weekly_changes where region = 'JP' and period = '2015-W03'") == [
        (0.5, 2)
    ]
    load(db, AREAS + "JP,mumps,2015-W03,90")
    assert rows(db, OPEN) == []


def test_whole_area_reports_keep_their_level_while_the_sentinels_are_behind(new_draft):
    db = new_draft()
    totals = "region,disease,week,cases,sentinels\nJP,influenza,2015-W06,4000,100"
    load(db, FRAME, HEADER + week(4) + week(5) + week(6, only=["T1"]), totals)
    [row] = rows(db, "select is_open, alert, note from bi_weekly_totals where period = '2015-W06'")
    assert row == (False, "warning", "No estimate yet: too few sentinels have reported singly.")
    assert db.incidence("influenza", "2015", method="ratio")["estimate"][0] == pytest.approx(1200)


def test_one_region_does_not_close_a_week_that_the_country_usually_reports(new_draft):
    db = new_draft()
    load(db, AREAS + "JP,mumps,2015-W04,4600\nJP,mumps,2015-W05,4700\n" + areas(6, p13=100))
    [(note,)] = rows(db, "select note from bi_weekly_totals where is_open")
    assert note.startswith("The week is still open: 1 of the usual 47 regions")


def test_week_waits_for_its_estimate_while_a_whole_type_is_late(db):
    hospitals = "".join(f"H{number},2014,JP-13,hospital_pediatrics,1000,\n" for number in range(4))
    sent = "".join(f"H{number},influenza,2015-W04,{50 + number}\n" for number in range(2))
    load(db, FRAME + hospitals, HEADER + week(4) + sent + week(5))
    db.refresh()
    assert rows(db, "select sum(estimate), max(estimated_to_week) from bi_seasons") == [
        (pytest.approx(802), "2015-W04")
    ]
    [row] = rows(db, "select is_open, alert, estimate, note from bi_weekly_totals where period = '2015-W05'")
    assert row[:3] == (False, "warning", None)
    assert row[3].startswith("No estimate yet: no sentinel of the type hospital_pediatrics in JP has reported.")
    page = db.report(db.path.with_name("report.html")).read_text(encoding="utf-8")
    assert "no sentinel of the type" in page
    assert float(re.search(r"Once the late are in</span><b>(\d+)", page)[1]) == pytest.approx(802, abs=5)


def test_week_that_is_open_for_want_of_regions_has_no_estimate_either(new_draft):
    db = new_draft()
    regions = {f"p{number}": 9 for number in range(20, 24)}
    totals = areas(4, **regions) + areas(5, p20=9)
    load(db, FRAME, HEADER + week(4) + week(5), AREAS + totals.replace("mumps", "influenza"))
    assert rows(db, OPEN) == [("2015-W05",)]
    assert db.incidence("influenza", "2015", method="ratio")["estimate"][0] == pytest.approx(600)


def test_thin_week_of_area_reports_is_closed_by_later_weeks_of_sentinels(new_draft):
    db = new_draft()
    totals = areas(1, p20=9, p21=9, p22=9) + areas(2, p20=9)
    load(db, FRAME, AREAS + totals.replace("mumps", "influenza"), HEADER + week(4) + week(5))
    assert rows(db, OPEN) == []
    assert db.incidence("influenza", "2015", method="ratio")["estimate"][0] == pytest.approx(1200)
