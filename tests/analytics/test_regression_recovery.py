"""The model finds the effects that the demo's cohort was built with. Run with CI=1 and -s to see the figures."""

import os

import numpy as np
import pandas as pd
import pytest

from analytics.regression import regress
from warehouse.demo import cohort

COHORTS = 6 * int(os.environ.get("SIMULATION_SCALE", "1"))
EFFECTS = {
    "infection": {"protection": cohort.TRUE_PROTECTION, "antiviral": 0},
    "icu": {
        "protection": cohort.TRUE_SEVERITY_PROTECTION,
        "antiviral": cohort.TRUE_SEVERITY_ANTIVIRAL,
        "underlying_condition": cohort.TRUE_SEVERITY_UNDERLYING_CONDITION,
    },
    "hospital_days": {"protection": cohort.TRUE_DAYS_PROTECTION},
}


def study(seed):
    rng = np.random.default_rng(seed)
    circulation = cohort.synthetic_circulation(["AA", "BB", "CC"], rng)
    cases = cohort.synthetic_cohort(5000, circulation, rng)
    winter = cases["onset_date"].dt.year - (cases["onset_date"].dt.month < 10)
    return cases.assign(country=cases["region"], season=winter), {
        name: [rows] for name, rows in circulation.groupby("region")
    }


@pytest.fixture(scope="module")
def studies():
    return [study(seed) for seed in range(COHORTS)]


@pytest.mark.parametrize(
    "outcome", ["infection", *(pytest.param(each, marks=pytest.mark.exhaustive) for each in ("icu", "hospital_days"))]
)
def test_constrained_model_recovers_the_known_effects(studies, outcome):
    fits = [regress(cases, outcome, constrained=True, circulation=circulation) for cases, circulation in studies]
    terms = pd.concat(fit.terms for fit in fits)
    for name, truth in EFFECTS[outcome].items():
        found = terms[terms["term"] == name]
        covered = ((found["lower"] <= truth) & (truth <= found["upper"])).mean()
        mean, se = found["estimate"].mean(), found["se"].mean()
        print(f"\n{outcome}, {name}: true {truth}, mean {mean:.3f}, se {se:.3f}, covered {covered:.3f}", end="")
        assert abs(mean - truth) < 3 * se / np.sqrt(COHORTS)
    print(f"\ninteraction test rejected {np.mean([fit.interaction_p_value < 0.05 for fit in fits]):.3f}")


def test_same_seed_gives_the_same_cohort(studies):
    pd.testing.assert_frame_equal(study(0)[0], studies[0][0])
