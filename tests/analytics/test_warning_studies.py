import pandas as pd
import pytest

from benchmarks import alarms, nowcast_errors


def share_of_alarms(change, outbreak, history, *, offset=True):
    found = alarms.assessed(alarms.simulate(400, change, outbreak), history, offset, None)
    return found.loc[found["planted"] | (outbreak == 1), "alarm"].mean()


@pytest.mark.parametrize("history", [pytest.param(alarms.WEEKS, marks=pytest.mark.exhaustive), alarms.SHORT_HISTORY])
def test_change_of_sentinels_neither_hides_nor_makes_an_outbreak(history):
    false_alarms, power = share_of_alarms(1, 1, history), share_of_alarms(1, 2, history)
    for change in (0.76, 1.31):
        assert share_of_alarms(change, 1, history) < false_alarms + 0.015
        assert share_of_alarms(change, 2, history) > power - 0.06 > 0.8


def test_without_the_offset_it_does_both():
    assert share_of_alarms(0.76, 1.5, alarms.WEEKS, offset=False) < share_of_alarms(0.76, 1.5, alarms.WEEKS) / 3
    assert share_of_alarms(1.31, 1, alarms.WEEKS, offset=False) > 0.2


def test_nowcast_beats_the_first_report_on_real_revisions(real):
    path = real / "warning" / "revisions.csv"
    rows = nowcast_errors.replayed(pd.read_csv(path, dtype={"region": str}, parse_dates=["week_ending", "issued"]))
    rows = rows[rows["region"] != nowcast_errors.NATION]
    ratios = nowcast_errors.error(rows, "nowcast") / nowcast_errors.error(rows, "reported")
    assert ratios[0] <= 0.9
    assert (ratios <= 1).all()
    assert (nowcast_errors.coverage(rows) >= 0.9).all()
