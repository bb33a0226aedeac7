"""`analytics.incidence.incidence` on frames, and the terms behind a figure."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from analytics.errors import AnalysisError
from analytics.incidence import incidence
from analytics.incidence.design import SampleDesign
from analytics.incidence.fit import IncidenceFit
from analytics.incidence.sums import Reports

STRATUM = ["region", "institution_type"]
STRATA = pd.DataFrame({"region": ["north"], "institution_type": "clinic", "institutions": 10, "outpatients": 5000})
SENTINELS = pd.DataFrame(
    {"region": "north", "institution_type": "clinic", "outpatients": [400, 600, 1000], "cases": [10, 8, 22]}
)


def test_ratio_method_is_the_papers_arithmetic():
    # R = 40 / 2000, and the residuals are 2, -4 and 2.
    row = incidence(STRATA, SENTINELS).set_index("region").loc["north"]
    assert row["estimate"] == pytest.approx(100)
    assert row["se"] ** 2 == pytest.approx(10**2 * (1 / 3 - 1 / 10) * 24 / 2)
    assert row["upper"] == pytest.approx(100 + 1.959964 * row["se"])


def test_expansion_needs_no_outpatients():
    found = incidence(STRATA.drop(columns="outpatients"), SENTINELS.drop(columns="outpatients"), method="expansion")
    assert found["estimate"].tolist() == pytest.approx([400 / 3, 400 / 3])
    assert found["se"][0] ** 2 == pytest.approx(10**2 * (1 / 3 - 1 / 10) * 10 / 9 * np.var([10, 8, 22]))


@pytest.mark.parametrize(("method", "name"), [("ratio", "ratio"), ("expansion", "expansion_five_types")])
def test_weeks_and_period_equal_survey(method, name):
    folder = ROOT / "tests" / "reference"
    frame, roster, reports = (
        pd.read_csv(folder / "incidence_input" / f"{table}.csv", dtype={"institution_id": str})
        for table in ("institutions", "sentinels", "reports")
    )
    frame = frame[frame["survey_year"] == 2014]
    strata = frame.groupby(STRATUM, as_index=False).agg(
        institutions=("institution_id", "size"), outpatients=("outpatients", "sum")
    )
    reports = reports[reports["week"] < "2017"].groupby(["sentinel_id", "week"], as_index=False)["cases"].sum()
    reports = reports.merge(roster).merge(frame[["institution_id", "outpatients"]], how="left")
    found = pd.concat(
        [
            incidence(strata, reports, method=method, by_week=True).rename(columns={"week": "period"}),
            incidence(strata, reports, method=method).assign(period="2016"),
        ]
    ).replace({"region": {"all": "JP"}})
    answers = pd.read_csv(folder / "incidence_answers.csv").query("method == @name and sex == age_group == 'all'")
    both = found.merge(answers, on=["period", "region"], suffixes=("", "_r"))
    assert len(both) >= 8
    np.testing.assert_allclose(both[["estimate", "se"]], both[["estimate_r", "se_r"]], rtol=1e-9)


def test_empty_count_is_a_missed_report_and_not_a_zero():
    missed = pd.concat([SENTINELS, SENTINELS[:1].assign(cases=None)], ignore_index=True)
    pd.testing.assert_frame_equal(incidence(STRATA, missed), incidence(STRATA, SENTINELS))


def test_stratum_without_sentinels_borrows_and_says_so():
    strata = pd.concat([STRATA, STRATA.assign(region="south", outpatients=1000)])
    south, whole = (row for _, row in incidence(strata, SENTINELS)[1:].iterrows())
    assert np.isnan(south["estimate"])
    assert south["note"] == "No estimate: 100% of the frame had no reporting sentinel."
    assert whole["estimate"] == pytest.approx(120)
    assert "16.7% of the frame had no reporting sentinel and borrowed its ratio." in whole["note"]


@pytest.mark.parametrize(
    ("strata", "sentinels", "options", "message"),
    [
        (STRATA, SENTINELS, {"method": "both"}, 'no method "both"'),
        (STRATA, SENTINELS, {"level": 95}, "between 0 and 1"),
        (STRATA, SENTINELS, {"by_week": True}, "needs the column week"),
        (STRATA.drop(columns="outpatients"), SENTINELS, {}, "`strata` needs the column outpatients"),
        (pd.concat([STRATA, STRATA]), SENTINELS, {}, "north clinic twice"),
        (STRATA.assign(institutions=None), SENTINELS, {}, "no institutions in row 0"),
        (STRATA, SENTINELS.assign(region="south"), {}, "south clinic, which `strata` lacks"),
        (STRATA, SENTINELS.assign(cases=-1), {}, "cases is -1"),
        (STRATA, SENTINELS[:0], {}, "no count of cases"),
        (STRATA, SENTINELS.assign(week=1), {}, "needs the column sentinel_id"),
        (STRATA, SENTINELS.assign(week=1, sentinel_id="a"), {}, "sentinel a in week 1 twice"),
    ],
)
def test_bad_input_is_refused_by_name(strata, sentinels, options, message):
    with pytest.raises(AnalysisError, match=message):
        incidence(strata, sentinels, **options)


@pytest.mark.parametrize("seed", range(10))
def test_terms_add_up_to_the_figure(seed):
    rng = np.random.default_rng(seed)
    area, pool = np.divmod(np.arange(12), 2)
    quota = np.r_[6, 6, 0, 1, rng.integers(1, 4, 8)]
    stratum = np.repeat(np.arange(12), quota)
    x = rng.integers(50, 150, (len(stratum), 1)) * (rng.random((len(stratum), 4)) < 0.85)
    cases = rng.poisson(5, (*x.shape, 1)).astype(float)
    weeks, sentinels = Reports(stratum, x.astype(float), cases).sums(quota + 9.0, (quota + 9.0) * 150)
    design = SampleDesign("ratio", area, pool, stratum)
    weekly = IncidenceFit.of_weeks(design, weeks)
    regions = np.array([area >= 0, area < 4], dtype=float)
    for fit, time in (weekly, 2), (IncidenceFit.of_period(design, weekly.period_sums(sentinels)), 0):
        figures = fit.estimates(regions)
        for index, region in enumerate(regions):
            terms = fit.explain(region, time)
            assert {"borrowed", "shared: error of the borrowed ratio"} <= set(terms.rule)
            assert terms.estimate.sum() == pytest.approx(figures.estimate[time, index, 0], rel=1e-12)
            assert terms.variance.sum() == pytest.approx(figures.se[time, index, 0] ** 2, rel=1e-12)
