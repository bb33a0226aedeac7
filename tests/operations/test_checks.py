import json
import zipfile
from datetime import date, timedelta

import pytest
from support import cli, load, rows, write

LAND = "region,name,parent\nXX,Land,\nXX-A,Alder,XX\nXX-B,Birch,XX"
ROSTER = "sentinel_id,region,institution_type\n" + "".join(f"S{number},13,clinic_internal\n" for number in range(1, 5))


@pytest.fixture
def db(new_draft):
    return new_draft()


def network(first, others=(10,) * 12):
    """The weekly counts of S1, and of each of three others. None is no report."""
    series = {"S1": first, "S2": others, "S3": others, "S4": others}
    return "sentinel_id,disease,week,cases\n" + "".join(
        f"{name},ili,2015-W{week:02},{cases}\n"
        for name, counts in series.items()
        for week, cases in enumerate(counts, 1)
        if cases is not None
    )


def areas(header, *weeks):
    """Rows of area reports, week after week."""
    return f"disease,week,{header}\n" + "".join(
        f"ili,2015-W{week:02},{line}\n" for week, lines in enumerate(weeks, 1) for line in lines.split()
    )


def found(db):
    return rows(db, 'select "check", period, coalesce(sentinel_id, region) from data_checks order by all')


def test_epidemic_that_lifts_every_sentinel_is_no_finding(new_db):
    db = new_db()
    wave = [1, 0, 1, 2, 1, 60, 200, 300, 90, 20, 3, 0]
    load(db, ROSTER, network([None, *wave[1:]], wave))
    assert found(db) == []
    assert "nothing to query" in cli(db, "check").stderr


def test_count_beyond_the_sentinels_outpatients(db):
    frame = "institution_id,survey_year,region,institution_type,outpatients\nA,2014,13,clinic_internal,1000"
    load(db, frame, "institution_id,disease,week,cases\nA,ili,2015-W07,99999")
    assert found(db) == [("beyond_size", "2015-W07", "A")]


def test_count_beyond_the_sentinels_history(db):
    load(db, ROSTER, network([9] * 6 + [900] + [9] * 5))
    assert found(db) == [("beyond_history", "2015-W07", "S1")]


def test_silent_sentinel_is_found_until_the_roster_closes_it(db):
    load(db, ROSTER, network([9] * 8))
    assert found(db) == [("silent", "2015-W12", "S1")]
    load(db, "sentinel_id,region,institution_type,active_to\nS1,13,clinic_internal,2015-02-22")
    assert found(db) == []


def test_sentinel_that_only_sends_zeros(db):
    load(db, ROSTER, network([0] * 12))
    assert found(db) == [("only_zeros", "2015-W12", "S1")]


def test_sources_that_disagree_beyond_their_numbers_of_sentinels(db):
    load(db, ROSTER, network([10] * 12), areas("region,cases,sentinels", "13,42,4", "13,80,4", "13,80,8"))
    assert found(db) == [("sources_disagree", "2015-W02", "JP-13")]


def test_correction_that_lifts_the_parts_above_their_total(new_db):
    db = new_db()
    load(db, LAND, areas("region,cases", "XX,300 XX-A,100 XX-B,200"), issued="2015-01-10")
    load(db, areas("region,cases", "XX-A,900"), issued="2015-01-20")
    assert found(db) == [("parts_above_total", "2015-W01", "XX")]
    assert db.check(as_of="2015-01-15").empty
    assert json.loads(cli(db, "check", "--format", "json").stdout) == db.check().replace({float("nan"): None}).to_dict(
        "records"
    )
    assert "1 finding (1 parts_above_total)" in db.status().set_index("topic")["detail"]["checks"]


def test_total_far_above_all_its_parts(db):
    load(db, LAND, areas("region,cases", "XX,300 XX-A,100 XX-B,100", "XX,300 XX-A,100"))
    assert found(db) == [("parts_below_total", "2015-W01", "XX")]


def test_part_that_drops_out_of_a_sum(db):
    load(db, LAND, areas("region,cases", "XX-A,5 XX-B,6", "XX-A,5", "XX-A,5"))
    assert found(db) == [("part_missing", "2015-W02", "XX")]


def test_spike_is_found_and_a_steep_rise_is_not(db):
    load(db, areas("region,cases", "13,20 14,20", "13,2000 14,2000", "13,20 14,2500"))
    assert found(db) == [("spike", "2015-W02", "JP-13")]


def test_lasting_step_in_sentinels_is_told_once_and_a_holiday_is_not(db):
    counts = [100, 101, 60, 100, 99, 100, 100, 70, 71, 70, 69, 70]
    load(db, LAND, areas("region,cases,sentinels", *(f"XX-A,5,{number} XX-B,5,{number}" for number in counts)))
    assert found(db) == [("sentinel_step", "2015-W08", "XX")]
    one_week = rows(db, "from checks_between(date '2015-02-16', date '2015-02-16')")
    assert one_week == rows(db, "from data_checks")


def test_figures_that_cannot_all_be_true(db):
    lab = "region,week,subtype,tested,positive\n14,2015-W01,h3n2,10,6\n14,2015-W01,h1n1pdm09,10,6"
    load(db, areas("region,cases,visits", "13,20,10"), lab)
    assert found(db) == [("impossible", "2015-W01", "JP-13"), ("impossible", "2015-W01", "JP-14")]


def test_week_and_issue_date_in_the_future(db):
    ahead = date.today() + timedelta(days=30)
    load(db, f"region,disease,date,cases\n13,ili,{ahead},1\n14,ili,{ahead},1", issued=ahead)
    assert [check for check, *_ in found(db)] == ["future", "future"]


def test_update_sums_up_the_findings_of_what_it_loaded(new_db, monkeypatch):
    db = new_db()
    monkeypatch.setattr("warehouse.operations.inbox.QUIET", 0)
    inbox = db.path.parent / "inbox"
    inbox.mkdir()
    write(db, areas("region,cases,visits", "13,20,10"), "inbox/week.csv")
    assert "1 finding (1 impossible)" in cli(db, "update", inbox).stderr


def test_status_says_what_rates_and_laboratory_results_can_give(db):
    rates = "region,disease,week,rate,rate_unit\n13,influenza,2015-W01,50,per_100000"
    load(db, rates, "region,week,source,subtype,tested,positive\n13,2015-W01,clinics,rsv,9,1")
    details = db.status().set_index("topic")["detail"]
    assert details["rates"].startswith("influenza: rates without cases")
    assert "influenza (per_sentinel)" in details["alerts"]
    assert details["laboratory"] == "rsv in 1 region, 2015-W01 to 2015-W01 (source: clinics)"


def test_fall_of_japans_sentinels_in_2025_is_found(db, real):
    with zipfile.ZipFile(real / "idwr-history.zip") as archive:
        db.load([archive.extract(f"2025-{week}-teiten.csv", db.path.parent) for week in range(11, 19)])
    assert rows(db, 'select "check", disease, region, period from data_checks order by all') == [
        ("sentinel_step", "infectious_gastroenteritis", "JP", "2025-W15"),
        ("sentinel_step", "influenza", "JP", "2025-W15"),
    ]
