"""Seeded epidemics with a known number of expected cases. Run with CI=1 and -s to see the coverage."""

import os

import numpy as np
import pandas as pd
import pytest

from analytics.burden import burden

GROUPS = {"0-4": 0.15, "5-64": 0.6, "65+": 0.25}
POPULATIONS = dict.fromkeys([*GROUPS, "all"], 100_000)
WEEKS = np.arange(20)
WAVE = np.exp(-0.5 * ((WEEKS - 9) / 3.5) ** 2)
SHAPE = np.outer(list(GROUPS.values()), WAVE / WAVE.sum())
# Positivity follows the wave, so the weeks without a test are unlike the pooled ones.
POSITIVITY = 0.05 + 0.55 * WAVE
CELLS = {"age_group": np.repeat(list(GROUPS), len(WEEKS) + 1), "week": [*WEEKS.tolist(), None] * len(GROUPS)}
DATED = {"age_group": np.repeat(list(GROUPS), len(WEEKS)), "week": np.tile(WEEKS, len(GROUPS))}
RUNS = 400 * int(os.environ.get("SIMULATION_SCALE", "1"))


def line_list(rng, size, tested_share):
    """Each patient lacks an onset date with probability 0.1."""
    counts = []
    for share in (0.9, 0.1):
        cases = rng.poisson(share * size * SHAPE)
        tested = rng.binomial(cases, tested_share)
        counts.append(np.array([cases, tested, rng.binomial(tested, POSITIVITY)]))
    table = np.concatenate([counts[0], counts[1].sum(axis=2, keepdims=True)], axis=2).reshape(3, -1)
    return pd.DataFrame(CELLS | dict(zip(("cases", "tested", "positive"), table, strict=True)))


def coverage(name, results, size):
    truth = (size * SHAPE * POSITIVITY).sum(axis=1)
    truth = np.append(truth, truth.sum())
    lower, upper = (np.array([result[f"estimate_{side}"] for result in results]) for side in ("lower", "upper"))
    covered = ((lower <= truth) & (truth <= upper)).sum(axis=0) / (~np.isnan(lower)).sum(axis=0)
    print(
        f"\n{name}: covered {covered.round(3)}, width / truth {np.nanmedian((upper - lower) / truth, axis=0).round(2)}"
    )
    return covered


@pytest.mark.parametrize(
    ("size", "tested_share"),
    [
        pytest.param(25, 0.6, id="25 deaths", marks=pytest.mark.exhaustive),
        pytest.param(150, 0.3, id="150 SARI"),
        pytest.param(3000, 0.4, id="3000 SARI", marks=pytest.mark.exhaustive),
        pytest.param(
            3000, 0.9 - 0.8 * WAVE, id="3000 SARI, laboratory swamped at the peak", marks=pytest.mark.exhaustive
        ),
    ],
)
def test_default_interval_covers_93_percent_of_severe_burdens(request, size, tested_share):
    rng = np.random.default_rng(1)
    results = [burden(line_list(rng, size, tested_share), POPULATIONS) for _ in range(RUNS)]
    assert coverage(request.node.callspec.id, results, size).min() >= 0.93


@pytest.mark.parametrize(
    ("listed", "surveyed", "shared"),
    [
        pytest.param(200, 30, False, id="200 listed", marks=pytest.mark.exhaustive),
        pytest.param(5000, 300, False, id="5000 listed", marks=pytest.mark.exhaustive),
        pytest.param(20_000, 40, True, id="one small survey for all ages"),
    ],
)
def test_default_interval_covers_93_percent_of_ili_burdens(request, listed, surveyed, shared):
    rng = np.random.default_rng(2)
    illnesses, seeking, tested_share = 60_000, 0.4, 0.35
    results = []
    for _ in range(RUNS):
        # As the formula assumes, the weekly notifications lack the patients with no onset date.
        counts = rng.poisson(0.9 * illnesses * SHAPE * seeking * tested_share)
        notified = pd.DataFrame(DATED | {"notified": counts.ravel()})
        visits = rng.binomial(surveyed, seeking, size=None if shared else len(GROUPS))
        labels = "0+" if shared else list(GROUPS)
        care = pd.DataFrame(
            {"age_group": list(GROUPS), "illnesses": surveyed, "visits": visits, "survey_group": labels}
        )
        results.append(burden(line_list(rng, listed, tested_share), POPULATIONS, notified=notified, care=care))
    assert coverage(request.node.callspec.id, results, illnesses).min() >= 0.93


def test_paper_interval_misses_the_poisson_error_when_nearly_all_are_tested():
    rng = np.random.default_rng(3)
    results = [burden(line_list(rng, 150, 0.95), POPULATIONS, interval="paper") for _ in range(RUNS // 4)]
    assert coverage("paper", results, 150).max() < 0.8
