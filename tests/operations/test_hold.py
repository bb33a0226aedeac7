import json

import duckdb
import pytest
from open_network import AREAS, FRAME, HEADER, SIZES, areas, week
from support import cli, load, rows

import warehouse
from warehouse import HeldError, TeitenError
from warehouse.operations import inbox as inbox_module

HISTORY = HEADER + week(3) + week(4)


@pytest.fixture
def send(db, monkeypatch):
    """Puts a file in the inbox, and runs `update` with a copy to publish. Returns its exit code and its log."""
    monkeypatch.setattr(inbox_module, "QUIET", 0)
    (inbox := db.path.with_name("inbox")).mkdir()

    def update(*texts, flags=("--hold",)):
        for text in texts:
            (inbox / f"{len(list(inbox.iterdir()))}.csv").write_text(text, encoding="utf-8")
        result = cli(db, "update", inbox, "--publish", db.path.with_name("copy.duckdb"), *flags)
        return result.exit_code, [json.loads(line) for line in result.stderr.splitlines()]

    return update


def published(db):
    with duckdb.connect(db.path.with_name("copy.duckdb"), read_only=True) as copy:
        return [
            round(value) for (value,) in copy.sql("select estimate from bi_weekly_totals order by period").fetchall()
        ]


def test_typo_is_held_until_it_is_accepted_and_again_when_it_changes(db, send):
    page, backups = db.path.with_name("bulletin.html"), db.path.with_name("backups")
    flags = ("--hold", "--report", page, "--backup", backups)
    assert send(FRAME, HISTORY)[0] == 0
    code, log = send(HEADER + week(5, T3=300), "not,a\nknown,file", flags=flags)
    [finding] = [line for line in log if line.get("event") == "finding"]
    assert (code, log[-1]["exit_code"], finding["sentinel_id"]) == (5, 5, "T3")
    assert finding["effect"] == pytest.approx(540 / 1140, abs=0.001)
    assert "the estimate for JP by 47%, from 1,140 to about 600." in finding["message"]
    assert "3.csv" in log[-1]["message"]
    assert (published(db), page.exists()) == ([600, 600], False)
    db.path.with_name("inbox").joinpath("3.csv").write_text(HISTORY, encoding="utf-8")
    with pytest.raises(HeldError, match=f"--accept {finding['finding']}"):
        db.update(db.path.with_name("inbox"), hold=True, backup=backups)
    [backup] = backups.iterdir()
    assert len(warehouse.connect(backup).loads()) == 3

    assert db.check(accept=finding["finding"], why="A school's outbreak; the clinic's doctor confirms.").empty
    assert rows(db, "select doubted_figure, why[:10] from accepted_findings") == [(300, "A school's")]
    assert send(flags=flags)[0] == 0
    assert (published(db), page.exists(), len(list(backups.iterdir()))) == ([600, 600, 1140], True, 2)

    assert send(HEADER + week(5, only=["T3"], T3=3000))[0] == 5
    assert db.check()[["check", "finding"]].to_numpy().tolist() == [["beyond_size", finding["finding"]]]
    assert send(flags=())[0] == 0
    assert published(db)[-1] == 6540


def test_accepting_needs_a_finding_and_a_reason(db):
    with pytest.raises(TeitenError, match="Say why"):
        db.check(accept="f123")
    with pytest.raises(TeitenError, match='no finding "f123"'):
        db.check(accept="f123", why="Checked.")
    with pytest.raises(TeitenError, match="goes with --accept"):
        db.check(why="Checked.")
    with pytest.raises(TeitenError, match="outside the inbox"):
        db.update(db.path.parent, backup=db.path.with_name("backups"))


def test_only_the_last_four_weeks_are_held_and_neither_an_early_report_nor_another_country_moves_them(new_draft):
    db = new_draft()
    load(db, FRAME, HISTORY + week(5, T3=300) + week(6) + week(7) + week(8) + week(9, only=["T1"]))
    assert db.check()["period"].tolist() == ["2015-W05"]
    assert "2015-W05" in db._reason_to_hold()
    load(db, AREAS + "DE,influenza,2015-W14,5")
    assert "2015-W05" in db._reason_to_hold()
    load(db, HEADER + week(9))
    assert db._reason_to_hold() is None


@pytest.mark.parametrize(
    ("reports", "doubted"),
    [
        pytest.param(week(5, 8), [], id="all rise together"),
        pytest.param(week(5, T2=71), [], id="one rises less than fivefold"),
        pytest.param(week(5, T2=211), ["T2"], id="a doubled digit"),
        pytest.param(week(5, T1=100, C4=400), ["C4", "T1"], id="two extra zeros"),
        pytest.param(week(5, T5=5000, C5=500), ["T5", "C5"], id="one beside a larger one"),
        pytest.param(week(5, only=["T5"], T5=500), ["T5"], id="in an early report"),
    ],
)
def test_jump_is_judged_against_the_sentinels_own_weeks_and_the_others_growth(new_draft, reports, doubted):
    db = new_draft()
    load(db, FRAME, HISTORY + reports)
    assert db.check().query("effect > 0.05")["sentinel_id"].tolist() == doubted


def test_typo_in_an_area_report_is_a_share_of_the_count(new_draft):
    db = new_draft()
    whole = {f"p{number}": 20 for number in range(10, 15)}
    load(db, AREAS + areas(1, **whole) + areas(2, **whole) + areas(3, **whole | {"p13": 200}))
    [finding] = db.check().itertuples()
    assert (finding.check, finding.region, finding.effect) == ("jump", "JP-13", pytest.approx(180 / 280, abs=0.001))


def test_sentinels_that_report_after_retiring_are_found_once_each(new_draft):
    db = new_draft()
    roster = "sentinel_id,institution_id,region,institution_type,active_to\n"
    roster += "T1,T1,13,clinic_pediatrics,2014-12-31\nT2,T2,13,clinic_pediatrics,2015-01-20\n"
    roster += "C1,C1,12,clinic_pediatrics,2015-01-18"
    load(db, FRAME, roster, HISTORY)
    found = db.check()
    assert found[["check", "sentinel_id", "period"]].to_numpy().tolist() == [
        ["retired", name, "2015-W04"] for name in ("C1", "T1")
    ]
    db.check(accept=found["finding"].tolist(), why="They stay on as volunteers.")
    load(db, HEADER + week(5))
    assert db.check()["sentinel_id"].tolist() == ["T2"]


def test_late_reports_are_no_step_until_they_have_stayed_away_for_four_weeks(new_draft):
    db = new_draft()

    def reports(number, sentinels):
        return "".join(f"S{each},influenza,2015-W{number:02},5\n" for each in range(sentinels))

    roster = "sentinel_id,region,institution_type\n" + "".join(f"S{each},13,clinic_pediatrics\n" for each in range(60))
    header = "sentinel_id,disease,week,cases\n"
    load(db, roster, header + "".join(reports(number, 60 if number < 5 else 50) for number in range(1, 8)))
    assert db.check().empty
    load(db, header + reports(8, 50))
    assert db.check().query("check == 'sentinel_step'")["period"].tolist() == ["2015-W05"]


def test_log_names_a_missing_estimate_once_and_says_how_far_the_week_has_come(send):
    tokyo = [name for name in SIZES if name[0] == "T"]
    _, log = send(FRAME, HEADER + week(3) + week(4, only=tokyo))
    assert [line["message"] for line in log if line["level"] == "warning"] == [
        "influenza in JP-12 in 2015-W04: No estimate: 100% of the frame had no reporting sentinel.",
        'The weeks just loaded have 1 finding (1 part_missing). "teiten check" lists them.',
    ]
    _, log = send(HEADER + week(5, only=list(SIZES)[1:]) + week(6, only=["T1"]))
    assert [line for line in log if line["level"] == "warning"] == []
    told = {line.get("event"): line["message"] for line in log}
    assert (
        told["completeness"]
        == '2015-W05: 9 of 10 sentinels have reported. "teiten late --week 2015-W05" names the other 1.'
    )
    assert told["open_week"].startswith("2015-W06 has begun for influenza in JP.")


def test_rate_without_a_count_is_held_and_a_part_is_not_said_to_move_its_countrys_own_total(new_draft):
    db = new_draft()
    rates = "".join(f"BE,ili,2015-W0{number},{rate},per_100000\n" for number, rate in enumerate((180, 190, 1875), 1))
    counts = "".join(
        areas(number, p13=count, p14=100) + f"JP,mumps,2015-W0{number},4700\n"
        for number, count in enumerate((100, 100, 1100), 1)
    )
    load(db, "region,disease,week,rate,rate_unit\n" + rates, AREAS + counts)
    reason = db._reason_to_hold()
    assert "move the rate for BE by 90%, from 1,875.00 to about 190.00." in reason
    assert "The difference is 21% of the reported cases for JP." in reason


def test_area_report_from_fewer_sentinels_is_no_step_while_they_may_be_late(new_draft):
    db = new_draft()
    lines = [
        f"JP,mumps,2015-W0{number},50,{sentinels}\n" for number, sentinels in enumerate((100, 100, 100, 85, 80), 1)
    ]
    load(db, "region,disease,week,cases,sentinels\n" + "".join(lines))
    assert db.check().empty
