"""The estimators on seeded synthetic nations whose true totals are known. benchmarks/coverage.py is the long form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import coverage
from benchmarks.coverage_scenarios import PEAK, QUIET, Synthetic
from warehouse.demo.nation import REGIONS, TYPES

# A quarter of the paper's sentinels leaves many strata with one, and missed reports leave some weeks with none.
THIN = Synthetic("thin", slice(1, 7), share=0.25, missed=0.15)


def measure(scenario, replicates, method="ratio"):
    return coverage.measure(scenario.replicates(np.random.default_rng(7)), replicates, method)


def test_ratio_is_within_one_percent_under_volunteers():
    assert abs(measure(replace(THIN, volunteers=True), 150).bias) < 0.01


def test_expansion_is_too_high_under_volunteers():
    assert measure(replace(THIN, volunteers=True), 20, "expansion").bias > 0.2


@pytest.fixture(scope="module")
def random_sentinels():
    return measure(THIN, 600)


def test_national_interval_covers_under_random_sentinels(random_sentinels):
    assert random_sentinels.published.national >= 0.93
    assert random_sentinels.pooled.national >= 0.93


def test_pooled_interval_covers_prefectures_where_the_published_one_does_not(random_sentinels):
    assert random_sentinels.published.mean < 0.90
    assert random_sentinels.pooled.verdict == "met"


def test_pooled_interval_covers_a_sex_and_age_group():
    assert measure(Synthetic("boys", PEAK, domain=True), 400).pooled.verdict == "met"


def test_pooled_interval_is_not_too_short_in_a_quiet_week():
    result = measure(Synthetic("quiet", QUIET), 300)
    assert result.published.mean < 0.75
    assert result.pooled.verdict != "too short"


def test_study_skips_the_schools_where_they_are_absent(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("sys.argv", ["coverage", "--only", "schools", "--schools", str(tmp_path)])
    coverage.main()
    assert 'Skipped "schools, the state": there is no institutions.csv' in capsys.readouterr().err


def load_sample(db, plan, sentinels, cases, reported):
    """The domain of the arrays becomes the males."""
    area, kind = np.divmod(np.arange(len(plan.quota)), plan.types)
    strata = pd.DataFrame(
        {"survey_year": 2014, "region": np.array(REGIONS)[area], "institution_type": np.array(list(TYPES))[kind]}
    )
    sentinel, week = np.nonzero(reported)
    both, males = cases[sentinel, week].T.astype(int)
    reports = pd.DataFrame({"institution_id": sentinels[sentinel], "disease": "flu", "year": 2015, "week": week + 1})
    files = {
        "strata": strata.assign(institutions=plan.institutions.astype(int), outpatients=plan.size.astype(int)),
        "institutions": strata.iloc[plan.stratum[sentinels]].assign(
            institution_id=sentinels, outpatients=plan.outpatients[sentinels].astype(int)
        ),
        "reports": pd.concat(
            [reports.assign(sex="male", cases=males), reports.assign(sex="female", cases=both - males)]
        ),
    }
    for name, table in files.items():
        table.to_csv(db.path.parent / f"{name}.csv", index=False)
    db.load([db.path.parent / f"{name}.csv" for name in files])


def test_arrays_give_the_warehouses_figures(db):
    plan, sentinels, cases, reported, _ = next(replace(THIN, domain=True).replicates(np.random.default_rng(7)))
    load_sample(db, plan, sentinels, cases, reported)
    for weeks in 1, 6:
        found = db.incidence("flu", "2015-W01", f"2015-W0{weeks}", by="region,sex", separate_types=True)
        assert found["borrowed_share"].max() > 0
        assert found["note"].str.contains("lone sentinel").any()
        for method, males in found[found["sex"] == "male"].groupby("method"):
            arrays = plan.estimate(sentinels, cases[:, :weeks], reported[:, :weeks], method)
            for name in "estimate", "se", "lower", "upper", "pooled_lower", "pooled_upper":
                np.testing.assert_allclose(males[name], getattr(arrays, name)[0, :, 1], rtol=1e-9, err_msg=name)
