import numpy as np
import pytest
from open_network import FRAME, HEADER, SIZES, week
from support import cli, load, rows

from warehouse import TeitenError

LATE = ["T4", "T5", "C5"]
ON_TIME = [name for name in SIZES if name not in LATE]
# The late ones see twice as many cases for their size as the others do.
BUSY = {"T4": 80, "T5": 100, "C5": 100}


@pytest.fixture(scope="module")
def late(new_db):
    db = new_db()
    load(db, FRAME, HEADER + week(3, **BUSY), issued="2015-01-20")
    load(db, HEADER + week(4, only=ON_TIME), issued="2015-01-27")
    load(db, HEADER + week(4, only=["T4", "T5"], **BUSY), issued="2015-02-02")
    load(db, HEADER + week(5, 1.5, only=ON_TIME), issued="2015-02-03")
    return db


def test_late_sentinels_are_named_with_the_largest_share_first(late):
    found = late.late()
    assert found.drop(columns="usual_share").to_numpy().tolist() == [
        ["T5", "Clinic T5", "JP-13", "2015-W04", 1, 5],
        ["C5", "Clinic C5", "JP-12", "2015-W03", 2, 2],
        ["T4", "Clinic T4", "JP-13", "2015-W04", 1, 5],
    ]
    # Week 3's estimate is 2 * 440. Week 4's is 2 * 240 for Tokyo, and 3 * 100 for Chiba.
    assert found["usual_share"].tolist() == pytest.approx([400 / 1660, 200 / 880, 320 / 1660])
    assert found.attrs["summary"] == "2015-W05: 7 of 10 sentinels reported, and 3 did not."


def test_late_for_a_region_an_earlier_week_an_earlier_day_or_all(late):
    assert late.late(region="Chiba")["sentinel_id"].tolist() == ["C5"]
    assert late.late("influenza", "2015-W04")["sentinel_id"].tolist() == ["C5"]
    assert sorted(late.late(as_of="2015-01-28")["sentinel_id"]) == sorted(LATE)
    assert late.late(all=True)["weeks_missed"].value_counts().to_dict() == {0: 7, 1: 2, 2: 1}
    assert cli(late, "late", "--format", "csv").stdout.splitlines()[0] == (
        "sentinel_id,name,region,last_period,weeks_missed,median_delay_days,usual_share"
    )
    with pytest.raises(TeitenError, match="one week"):
        late.late(week="2015")
    with pytest.raises(TeitenError, match="no weekly figures for mumps"):
        late.late("mumps")


def test_weights_add_up_to_the_estimate_where_a_stratum_borrows(new_draft):
    db = new_draft()
    load(db, FRAME, HEADER + week(1, T1=17, C2=3) + week(2, only=["T1", "T2", "T5"], T2=31))
    weighted = """select sum(weight * cases) from teiten_internal.report_weights(date '2014-01-01', date '2016-01-01')
        group by start_date order by start_date"""
    estimates = db.incidence("influenza", "2015-W01", "2015-W02", by="week", method="ratio")["estimate"]
    assert [total for (total,) in rows(db, weighted)] == pytest.approx(estimates.tolist())


def test_change_is_on_the_sentinels_that_reported_in_both_weeks(late):
    found = rows(late, "select region, change, compared from weekly_changes where period = '2015-W05' order by 1")
    assert found == [("JP", 0.5, 7), ("JP-12", 0.5, 4), ("JP-13", 0.5, 3)]


def test_filled_estimate_is_near_the_final_one_where_the_plain_one_is_not(late):
    plain, filled = (
        late.incidence("influenza", "2015-W05", fill_late=each).set_index("method") for each in (False, True)
    )
    assert plain["estimate"]["ratio"] == pytest.approx(900)
    assert filled["estimate"].tolist() == pytest.approx([1.5 * 880] * 2, rel=0.01)
    assert filled[["reported_cases", "sentinels"]].to_numpy().tolist() == [[240, 7]] * 2
    assert "3 late reports are filled in" in filled["note"]["ratio"]
    assert filled["pooled_lower"]["ratio"] < 1320 < filled["pooled_upper"]["ratio"]


def test_filled_weeks_and_regions_add_up_and_a_whole_week_is_left_alone(late):
    ask = {"method": "ratio", "fill_late": True}
    cells = late.incidence("influenza", "2015-W03", "2015-W05", by="week,region", **ask)
    [whole] = late.incidence("influenza", "2015-W03", "2015-W05", **ask).itertuples()
    assert cells["estimate"][cells["region"] != "JP"].sum() == pytest.approx(whole.estimate)
    assert (whole.reported_cases, whole.sentinels) == (440 + 340 + 240, 10)
    figures = ["estimate", "se", "pooled_lower", "pooled_upper"]
    plain = late.incidence("influenza", "2015-W03", method="ratio")
    assert np.allclose(cells[figures].iloc[0], plain[figures].iloc[0])
    with pytest.raises(TeitenError, match="not for the power method"):
        late.incidence("influenza", "2015-W05", method="power", fill_late=True)


def test_filled_sexes_add_up_and_a_retired_sentinel_is_not_filled(new_draft):
    db = new_draft()
    by_sex = "institution_id,disease,week,sex,cases\n" + "".join(
        f"{name},influenza,2015-W0{number},{sex},{share * size // 100}\n"
        for number, senders in ((1, SIZES), (2, ON_TIME))
        for name, size in SIZES.items()
        for sex, share in (("male", 3), ("female", 1))
        if name in senders
    )
    roster = "sentinel_id,institution_id,region,institution_type,active_to\nC5,C5,12,clinic_pediatrics,2015-01-04"
    load(db, FRAME, roster, by_sex)
    [total] = db.incidence("influenza", "2015-W02", method="ratio", fill_late=True).itertuples()
    sexes = db.incidence("influenza", "2015-W02", method="ratio", by="sex", fill_late=True).set_index("sex")
    assert "2 late reports" in total.note
    assert sexes["estimate"][["male", "female"]].tolist() == pytest.approx(
        [0.75 * total.estimate, 0.25 * total.estimate]
    )
    assert "unknown" not in " ".join(sexes["note"])
