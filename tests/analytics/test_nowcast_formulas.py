from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from analytics.errors import AnalysisError
from analytics.nowcast import nowcast

FIRST = date(2023, 1, 8)


def revisions(shares, weeks=40, regions="ab", final=1000):
    """Each week's count is issued as these shares of its final value, at lags 0, 1 and so on."""
    rows = [
        (region, FIRST + timedelta(weeks=week), FIRST + timedelta(3, weeks=week + lag), final * share)
        for region in regions
        for week in range(weeks)
        for lag, share in enumerate(shares[: weeks - week])
    ]
    return pd.DataFrame(rows, columns=["region", "week_ending", "issued", "cases"])


@pytest.mark.parametrize("shares", [(0.5, 0.8, 1), (1.25, 1)])
def test_steady_revisions_up_or_down_are_foreseen(shares):
    rows = nowcast(revisions(shares))
    assert rows["lag"].tolist() == [7, 6, 5, 4, 3, 2, 1, 0] * 2
    assert rows["reported"].iloc[-1] == 1000 * shares[0]
    np.testing.assert_allclose(rows[["nowcast", "lower", "upper"]], 1000)


def test_one_bulk_correction_moves_the_chain_ladder_but_not_the_median():
    issues = revisions((0.5, 1, 1))
    issues.loc[(issues["week_ending"] == FIRST + timedelta(weeks=30)) & (issues["cases"] == 1000), "cases"] = 27_000
    assert [nowcast(issues, link=link)["nowcast"].iloc[-1] for link in ("median", "chain_ladder")] == [1000, 2000]


def test_later_issues_are_not_used():
    issues, day = revisions((0.5, 0.8, 1), weeks=50), FIRST + timedelta(3, weeks=39)
    issues.loc[issues["issued"] > day, "cases"] *= 7
    pd.testing.assert_frame_equal(nowcast(issues, day), nowcast(revisions((0.5, 0.8, 1))))


def test_weeks_without_any_issue_are_not_taken_for_weeks_without_change():
    issues = revisions((0.5, 1))
    # Only every third issue appeared, until the last ten weeks.
    rounds = (issues["issued"] - FIRST).map(lambda gap: gap.days // 7)
    issues["issued"] = pd.to_datetime(issues["issued"]) + pd.to_timedelta((-rounds % 3).where(rounds < 30, 0), "W")
    issues = issues.drop_duplicates(["region", "week_ending", "issued"], keep="last")
    many = pd.concat(issues.assign(region=issues["region"] + str(copy)) for copy in range(3))
    assert nowcast(many)["nowcast"].iloc[-1] == 1000


@pytest.mark.parametrize(
    ("issues", "reason"), [(revisions((0.5, 1), weeks=12), "too little history"), (revisions((1,)), "no week has been")]
)
def test_without_history_there_is_no_figure(issues, reason):
    rows = nowcast(issues)
    assert rows[["nowcast", "lower", "upper"]].isna().all(axis=None)
    assert rows["note"].str.contains(reason).all()


def test_single_series_reaches_further_back_for_its_errors():
    assert nowcast(revisions((0.5, 1), weeks=60, regions="a"))["nowcast"].tolist() == [1000] * 8


def test_interval_covers_the_final_count():
    rng, issues = np.random.default_rng(1), revisions((0.7, 1), weeks=45, regions=range(200))
    week = issues.groupby(["region", "week_ending"]).ngroup()
    final = rng.poisson(rng.uniform(50, 500, 200).repeat(45))
    issues["cases"] = rng.binomial(final[week], issues["cases"] / 1000)
    rows = nowcast(issues).query("lag == 0")
    assert 0.9 <= ((rows["lower"] <= final[44::45]) & (final[44::45] <= rows["upper"])).mean() < 1


def test_two_counts_in_one_issue_are_refused():
    with pytest.raises(AnalysisError, match="several rows"):
        nowcast(pd.concat([revisions((1,))] * 2))
