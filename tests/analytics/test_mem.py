import math

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from analytics import mem
from analytics.errors import AnalysisError


def season(pre, epidemic, post):
    return [pre] * 20 + epidemic + [post] * (32 - len(epidemic))


def waves(seed, seasons=5):
    rng, week = np.random.default_rng(seed), np.arange(52)[:, None]
    shape = np.exp(-(((week - rng.uniform(15, 30, seasons)) / 3.5) ** 2) / 2) + 0.02
    return pd.DataFrame(shape * rng.uniform(10, 50, seasons) * rng.gamma(30, 1 / 30, shape.shape))


@pytest.mark.parametrize("series", ["plain", "two_seasons", "long", "gappy", "sparse", "two_waves"])
def test_synthetic_seasons_match_r(series):
    weeks, thresholds, epidemics = (
        pd.read_csv(ROOT / "tests" / "reference" / f"mem_{name}.csv", index_col="series").loc[series]
        for name in ("seasons", "thresholds", "epidemics")
    )
    seasons = weeks.pivot(index="row", columns="season", values="value")
    assert mem.thresholds(seasons) == pytest.approx(thresholds.to_dict(), rel=1e-6)
    np.testing.assert_allclose(mem.epidemics(seasons), epidemics, rtol=1e-6)


def test_gaps_are_filled_as_in_r():
    weeks = pd.read_csv(ROOT / "tests" / "reference" / "mem_seasons.csv").query("series == 'gappy'")
    ours = [mem.timing(season["value"].to_numpy()).values for _, season in weeks.groupby("season")]
    assert weeks["filled"].count() >= 16
    np.testing.assert_allclose(np.concatenate(ours), weeks["value"].fillna(weeks["filled"]), rtol=1e-5)


def test_thresholds_and_epidemics_match_r_on_real_series(real):
    weeks, answers, periods = (
        pd.read_csv(real / "warning" / f"mem_{name}.csv", dtype={"region": str})
        for name in ("input", "thresholds", "periods")
    )
    weeks["season"] = weeks["year"] - (weeks["week"] < 36)
    firsts = weeks["season"].map(lambda year: pd.Timestamp.fromisocalendar(year, 36, 1))
    weeks["row"] = (pd.to_datetime(weeks["week_start"]) - firsts).dt.days // 7
    left_out = {"default": [], "without_pandemic": [2020, 2021], "before_2019": range(2019, 2025)}
    for answer in answers.to_dict("records"):
        seasons = weeks[weeks["region"] == answer["region"]].pivot(index="row", columns="season", values="per_sentinel")
        seasons = seasons.reindex(range(52)).drop(columns=left_out[answer["setting"]])
        wanted = {name: answer[name] for name in mem.THRESHOLDS} | {"seasons_used": answer["seasons"]}
        assert mem.thresholds(seasons) == pytest.approx(wanted, rel=1e-6)
        theirs = periods[(periods["setting"] == answer["setting"]) & (periods["region"] == answer["region"])]
        ours = mem.epidemics(seasons).set_index("season").loc[theirs["season"].str[:4].astype(int)]
        np.testing.assert_allclose(ours, theirs[ours.columns], rtol=1e-6)


def test_thresholds_are_the_pools_means_and_deviations():
    seasons = pd.DataFrame({"a": season(1, [100] * 20, 2), "b": season(3, [400] * 20, 2)})
    assert mem.epidemics(seasons)[["first_row", "last_row"]].to_numpy().tolist() == [[21, 40]] * 2
    # Each season gives its 15 largest values to each pool.
    spread = math.sqrt(30 / 29)
    assert mem.thresholds(seasons) == pytest.approx(
        {
            "epidemic": 2 + 1.644854 * spread,
            "post_epidemic": 2,
            "medium": 200 * 2 ** (-0.253347 * spread),
            "high": 200 * 2 ** (1.281552 * spread),
            "very_high": 200 * 2 ** (1.959964 * spread),
            "seasons_used": 2,
        },
        rel=1e-6,
    )


@pytest.mark.parametrize("seed", range(5))
def test_thresholds_follow_the_unit(seed):
    plain, scaled = (mem.thresholds(waves(seed) * factor) for factor in (1, 1000))
    assert [scaled[name] / plain[name] for name in mem.THRESHOLDS] == pytest.approx([1000] * 5)


def test_only_the_last_ten_seasons_with_cases_count():
    seasons = waves(1, 13)
    seasons[11] = 0
    assert mem.thresholds(seasons) == mem.thresholds(seasons[[2, 3, 4, 5, 6, 7, 8, 9, 10, 12]])


def test_gap_in_a_straight_line_is_filled_on_it_and_the_ends_stay_missing():
    values = np.arange(52.0)
    values[[0, 20, 21, 51]] = np.nan
    found = mem.timing(values)
    assert found.filled == (20, 21)
    np.testing.assert_allclose(found.values[[0, 20, 21, 51]], [np.nan, 20, 21, np.nan])


def test_gap_before_the_last_known_week_is_filled():
    assert mem.timing(np.r_[np.arange(50.0), np.nan, 51]).filled == (50,)


def test_earliest_window_wins_a_tie():
    values = np.zeros(52)
    values[[5, 45]] = 0.1
    assert mem.timing(values).first <= 5


@pytest.mark.parametrize(("seasons", "message"), [(waves(1, 1), "need 2 seasons"), (waves(1)[:40], "52 rows")])
def test_too_little_is_refused(seasons, message):
    with pytest.raises(AnalysisError, match=message):
        mem.thresholds(seasons)
