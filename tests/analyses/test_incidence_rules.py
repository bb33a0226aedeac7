"""The rules of docs/methods/incidence.md, on figures small enough to work out by hand.

Tokyo has 10 clinics with 1,000 outpatients. Its sentinels a, b and c have 100, 200 and 100, and see 10, 14 and 16
cases: a ratio of 0.1, residuals of 0, -6 and 6, and a variance of 10² * (72 / 2) * (1/3 - 1/10) = 840.
"""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from support import load, rows

STRATA = "survey_year,region,institution_type,institutions,outpatients\n"
INSTITUTIONS = "institution_id,survey_year,region,institution_type,outpatients\n"
SENTINELS = "sentinel_id,region,institution_type\n"
CLINIC = "clinic_pediatrics"


@pytest.fixture
def db(new_draft):
    return new_draft()


def strata(*lines, year=2014, kind=CLINIC):
    """From (region, institutions, outpatients)."""
    return STRATA + "".join(f"{year},{region},{kind},{v},{size}\n" for region, v, size in lines)


def clinics(region, year=2014, kind=CLINIC, **outpatients):
    return INSTITUTIONS + "".join(f"{name},{year},{region},{kind},{x}\n" for name, x in outpatients.items())


def reports(week, column="institution_id", **cases):
    return f"{column},disease,week,cases\n" + "".join(f"{name},influenza,{week},{y}\n" for name, y in cases.items())


def estimate(db, start="2015-W01", end=None, method="ratio", **options):
    [row] = db.incidence("influenza", start, end, method=method, **options).itertuples()
    return row


def figures(row):
    """The estimate and its variance."""
    return approx((row.estimate, row.se**2), rel=1e-9, abs=1e-9)


@pytest.fixture(scope="module")
def first_week(new_db):
    db = new_db()
    load(db, strata(("Tokyo", 10, 1000)), clinics("Tokyo", a=100, b=200, c=100), reports("2015-W01", a=10, b=14, c=16))
    return db


@pytest.fixture
def tokyo(new_draft, first_week):
    return new_draft(first_week)


def test_ratio_scales_cases_per_outpatient_to_the_frame(first_week):
    row = estimate(first_week)
    assert figures(row) == (100, 840)
    assert (row.lower, row.upper) == approx((100 - 1.959964 * 840**0.5, 100 + 1.959964 * 840**0.5))
    assert (row.reported_cases, row.sentinels, row.weeks, row.borrowed_share) == (40, 3, 1, 0)


def test_expansion_scales_cases_per_sentinel_to_the_frame(first_week):
    assert figures(estimate(first_week, method="expansion")) == (400 / 3, 100 * 28 / 3 * 2 / 3 * 10 / 9 * 7 / 30)


def test_published_interval_is_cut_at_zero(tokyo):
    load(tokyo, reports("2015-W02", a=4, b=0, c=0))
    assert estimate(tokyo, "2015-W02").lower == 0


def test_week_without_cases_still_has_a_pooled_upper_limit(tokyo):
    load(tokyo, reports("2015-W02", a=0, b=0, c=0))
    published, pooled = (estimate(tokyo, "2015-W02", interval=interval) for interval in ("published", "pooled"))
    assert (published.upper, pooled.lower) == (0, 0)
    assert "no width" in published.note
    # With 40% of outpatients in view, 5 cases go unseen 8% of the time, and 10 cases 0.6%.
    assert 4 < pooled.upper < 10


@pytest.mark.parametrize("missed", [{}, {"c": ""}], ids=["no row", "blank count"])
def test_missed_week_is_not_a_zero(tokyo, missed):
    load(tokyo, reports("2015-W02", a=16, b=14, **missed))
    row = estimate(tokyo, "2015-W01", "2015-W02")
    # u = 10/3 * (0, -6, 6) + 10/2 * (6, -6, nothing) = (30, -50, 20)
    assert figures(row) == (100 + 100, 0.7 * 1.5 * 3800)
    assert (row.sentinels, row.weeks) == (3, 2)


def test_reported_zero_is_a_zero(tokyo):
    load(tokyo, reports("2015-W02", a=16, b=14, c=0))
    assert estimate(tokyo, "2015-W02").estimate == approx(75)


def test_variances_do_not_add_over_weeks(tokyo):
    load(tokyo, reports("2015-W02", a=10, b=14, c=16))
    assert figures(estimate(tokyo, "2015-W01", "2015-W02")) == (200, 4 * 840)


def test_period_names_its_weeks_without_reports(first_week):
    row = estimate(first_week, "2015-W01", "2015-W02")
    assert (row.estimate, row.weeks) == (approx(100), 1)
    assert "Only 1 of 2 weeks have reports; not 2015-W02" in row.note


def test_sentinel_without_a_case_of_the_domain_stays_in_the_sample(tokyo):
    cells = "institution_id,disease,week,sex,cases\na,influenza,2015-W02,male,8\n"
    load(tokyo, cells + "b,influenza,2015-W02,female,8\nc,influenza,2015-W02,female,4")
    male, female = tokyo.incidence("influenza", "2015-W02", by="sex", method="ratio").itertuples()
    # The residuals are (6, -4, -2) and (-3, 2, 1); both sexes together have (3, -2, -1), not the sum of variances.
    assert (male.sentinels, figures(male)) == (3, (20, 840 * 56 / 72))
    assert figures(female) == (30, 840 * 14 / 72)
    assert figures(estimate(tokyo, "2015-W02")) == (50, 840 * 14 / 72)


def test_unlinked_sentinel_counts_for_expansion_only(tokyo):
    load(tokyo, SENTINELS + f"u,Tokyo,{CLINIC}", reports("2015-W01", "sentinel_id", u=60))
    ratio, expansion = estimate(tokyo), estimate(tokyo, method="expansion")
    assert (figures(ratio), ratio.sentinels, ratio.reported_cases) == ((100, 840), 3, 40)
    assert (expansion.estimate, expansion.sentinels, expansion.reported_cases) == (approx(250), 4, 100)


@pytest.mark.parametrize("outpatients", [0, ""])
def test_sentinel_without_outpatients_counts_for_expansion_only(tokyo, outpatients):
    load(tokyo, clinics("Tokyo", a=100, b=200, c=100, d=outpatients), reports("2015-W01", d=60))
    assert (estimate(tokyo).estimate, estimate(tokyo, method="expansion").estimate) == approx((100, 250))


def test_unknown_sentinel_counts_once_it_is_known(tokyo):
    load(tokyo, reports("2015-W01", "sentinel_id", u=60))
    assert estimate(tokyo, method="expansion").estimate == approx(400 / 3)
    load(tokyo, SENTINELS + f"u,Tokyo,{CLINIC}")
    assert estimate(tokyo, method="expansion").estimate == approx(250)


def test_blank_outpatients_count_as_an_institution_of_no_size(db):
    load(db, clinics("Tokyo", a=100, b=200, c=100, d=600, e=""), reports("2015-W01", a=10, b=14, c=16))
    ratio = estimate(db)
    assert figures(ratio) == (100, 5**2 * 36 * (1 / 3 - 1 / 5))
    assert "1 institution without an outpatient count" in ratio.note
    assert estimate(db, method="expansion").estimate == approx(5 * 40 / 3)


def test_strata_totals_take_precedence_over_institutions(db):
    load(db, clinics("Tokyo", a=100, b=200, c=100, d=9600), reports("2015-W01", a=10, b=14, c=16))
    assert estimate(db).estimate == approx(1000)
    load(db, strata(("Tokyo", 10, 1000)))
    assert figures(estimate(db)) == (100, 840)


def test_frame_without_outpatients_allows_expansion_only(tokyo):
    load(tokyo, strata(("Tokyo", 10, "")))
    assert np.isnan(estimate(tokyo).estimate)
    assert "no outpatient total" in estimate(tokyo).note
    assert estimate(tokyo, method="expansion").estimate == approx(400 / 3)


# Tokyo's sentinels have a relative variance of (72 / 2) / (40 / 3)².
RELATIVE = 0.2025


def test_lone_sentinel_keeps_its_ratio_and_borrows_a_variance(tokyo):
    load(tokyo, strata(("Osaka", 5, 500)), clinics("Osaka", d=100), reports("2015-W01", d=20))
    row = estimate(tokyo, region="Osaka")
    assert (figures(row), row.borrowed_share) == ((100, 100**2 * RELATIVE * (1 - 1 / 5)), 0)
    assert "lone sentinel" in row.note


def test_lone_sentinel_without_cases_does_not_get_a_zero_variance(tokyo):
    load(tokyo, strata(("Osaka", 5, 500)), clinics("Osaka", d=100), reports("2015-W01", d=0))
    # At the level of all four sentinels, 40 / 500, Osaka would have 40 cases.
    assert figures(estimate(tokyo, region="Osaka")) == (0, 40**2 * RELATIVE * (1 - 1 / 5))


def test_lone_sentinel_with_none_to_borrow_from_has_no_interval(tokyo):
    load(tokyo, reports("2015-W02", a=10))
    row = estimate(tokyo, "2015-W02")
    assert row.estimate == approx(100)
    assert np.isnan([row.se, row.lower, row.upper, row.pooled_lower, row.pooled_upper]).all()
    assert row.note.startswith("No interval")


def test_period_has_no_interval_if_one_of_its_weeks_has_none(tokyo):
    tokyo.init(min_completeness=0)
    load(tokyo, reports("2015-W02", a=10))
    row = estimate(tokyo, "2015-W01", "2015-W02")
    assert (row.estimate, np.isnan(row.se)) == (approx(200), True)


def test_own_residuals_widen_the_pooled_interval_and_never_narrow_it(tokyo):
    others = clinics("Osaka", d=100, e=200, f=100), clinics("Kyoto", g=100, h=200, i=100)
    # All three have a ratio of 1. Tokyo fits it exactly, Osaka nearly, and Kyoto badly.
    sent = reports("2015-W02", a=100, b=200, c=100, d=110, e=190, f=100, g=190, h=140, i=70)
    load(tokyo, strata(("Osaka", 10, 1000), ("Kyoto", 10, 1000)), *others, sent)
    upper = tokyo.incidence("influenza", "2015-W02", by="region", method="ratio").set_index("region")["pooled_upper"]
    assert 1200 < upper["JP-13"] == approx(upper["JP-27"])
    assert upper["JP-26"] > 1.05 * upper["JP-27"]


def test_stratum_without_sentinels_borrows_the_ratio_and_its_error(tokyo):
    load(tokyo, strata(("Osaka", 5, 500)))
    row = estimate(tokyo)
    # Tokyo's error now moves 150 cases, not 100; and Osaka differs from Tokyo, as a region and in its 5 clinics.
    assert figures(row) == (150, 1.5**2 * 840 + 50**2 * RELATIVE * (1 + 1 / 5))
    assert row.borrowed_share == approx(1 / 3)
    assert "33.3% of the frame" in row.note


def test_stratum_borrows_only_for_the_weeks_that_it_missed(tokyo):
    load(
        tokyo,
        strata(("Osaka", 5, 500)),
        clinics("Osaka", d=100, e=100),
        reports("2015-W02", a=10, b=14, c=16, d=30, e=30),
    )
    row = estimate(tokyo, "2015-W01", "2015-W02", region="Osaka")
    assert (row.estimate, row.borrowed_share) == approx((50 + 150, 0.5))
    # Its own week fits exactly, so the whole variance is that of the borrowed one.
    assert row.se**2 >= 50**2 * RELATIVE


@pytest.mark.parametrize(("outpatients", "expected"), [(1000, 200), (1001, np.nan)])
def test_figure_is_withheld_when_more_than_half_is_borrowed(tokyo, outpatients, expected):
    load(tokyo, strata(("Osaka", 5, outpatients)))
    nation, _, osaka = tokyo.incidence("influenza", "2015-W01", by="region", method="ratio").itertuples()
    assert nation.estimate == approx(expected, nan_ok=True)
    assert np.isnan([osaka.estimate, osaka.se, osaka.upper, osaka.pooled_upper]).all()
    assert (osaka.borrowed_share, osaka.note[:17]) == (1, "No estimate: 100%")


def test_type_without_any_sentinel_is_not_dropped(tokyo):
    load(tokyo, strata(("Tokyo", 2, 10), kind="hospital_pediatrics"))
    row = estimate(tokyo)
    assert np.isnan(row.estimate)
    assert "JP-13 hospital_pediatrics" in row.note


def test_disease_is_estimated_over_the_types_that_report_it(tokyo):
    load(tokyo, strata(("Tokyo", 50, 9000), kind="clinic_internal"))
    load(tokyo, reports("2015-W01", a=10, b=14, c=16).replace("influenza", "varicella"))
    assert tokyo.incidence("varicella", "2015-W01", method="ratio")["estimate"].item() == approx(100)


@pytest.mark.parametrize("method", ["ratio", "expansion"])
def test_census_has_no_error(tokyo, method):
    load(tokyo, strata(("Tokyo", 3, 400)))
    row = estimate(tokyo, method=method)
    assert (row.estimate, row.se, row.pooled_lower, row.pooled_upper) == approx((40, 0, 40, 40))


def test_census_has_no_error_across_a_change_of_frame(tokyo):
    load(tokyo, strata(("Tokyo", 3, 400)), clinics("Tokyo", 2017, a=300, b=300, c=300))
    load(tokyo, reports("2016-W52", a=10, b=14, c=16), reports("2017-W01", a=1, b=0, c=1))
    row = estimate(tokyo, "2016-W52", "2017-W01")
    assert (row.estimate, row.se, row.pooled_lower, row.pooled_upper) == approx((42, 0, 42, 42))


def test_census_with_a_missed_report_has_the_error_of_that_week(tokyo):
    load(tokyo, strata(("Tokyo", 3, 400)), reports("2015-W02", a=16, b=14))
    row = estimate(tokyo, "2015-W01", "2015-W02")
    assert figures(row) == (80, 3**2 * 72 * (1 / 2 - 1 / 3))
    assert row.pooled_lower < 80 < row.pooled_upper


@pytest.mark.parametrize(
    ("stratum", "reason"),
    [(("Tokyo", 2, 1000), "more reporting sentinels than institutions"), (("Tokyo", 10, 399), "more outpatients")],
)
def test_sample_larger_than_its_frame_is_reported(tokyo, stratum, reason):
    load(tokyo, strata(stratum))
    for row in estimate(tokyo), estimate(tokyo, "2015", region="Tokyo"):
        assert np.isnan(row.estimate)
        assert reason in row.note
        assert f"JP-13 {CLINIC}" in row.note


def test_each_week_of_a_period_keeps_its_own_frame(tokyo):
    load(tokyo, strata(("Tokyo", 20, 3000), year=2017), clinics("Tokyo", 2017, a=100, b=200, c=100))
    load(tokyo, reports("2016-W52", a=10, b=14, c=16), reports("2017-W01", a=10, b=14, c=16))
    # u = (10/3 + 20/3) * (0, -6, 6), and the larger frame gives the sampling fraction.
    assert figures(estimate(tokyo, "2016-W52", "2017-W01")) == (100 + 300, (1 - 3 / 20) * 1.5 * 7200)


def test_weeks_before_any_survey_take_the_earliest(tokyo):
    load(tokyo, strata(("Tokyo", 20, 3000), year=2017), reports("2010-W01", a=10, b=14, c=16))
    assert estimate(tokyo, "2010-W01").estimate == approx(100)


def test_rate_is_per_1000_of_the_population_in_the_first_year(tokyo):
    load(tokyo, "region,year,population\nTokyo,2014,50000\nTokyo,2015,80000", reports("2014-W52", a=10, b=14, c=16))
    row = estimate(tokyo, "2014-W52", "2015-W01", region="Tokyo")
    assert (row.rate_per_1000, row.rate_per_1000_lower, row.rate_per_1000_upper) == approx(
        (4, row.lower / 50, row.upper / 50)
    )
    pooled = estimate(tokyo, region="Tokyo", interval="pooled")
    assert (pooled.rate_per_1000, pooled.rate_per_1000_upper) == approx((1.25, pooled.pooled_upper / 80))


def test_rate_without_a_population_is_null(first_week):
    row = estimate(first_week, region="Tokyo")
    assert np.isnan(row.rate_per_1000)
    assert "No rate" in row.note


COMPARISON = """select ratio_estimate, expansion_estimate, ratio_to_expansion, note from method_comparison
    where period = '2015-W01' and region = 'JP-13'"""


def test_methods_stand_side_by_side(tokyo):
    tokyo.refresh()
    assert [row[:3] for row in rows(tokyo, COMPARISON)] == [approx((100, 400 / 3, 0.75))]


def test_comparison_says_why_one_method_has_no_figure(tokyo):
    load(tokyo, strata(("Tokyo", 3, 400)), SENTINELS + f"u,Tokyo,{CLINIC}", reports("2015-W01", "sentinel_id", u=1))
    tokyo.refresh()
    [(ratio, expansion, quotient, note)] = rows(tokyo, COMPARISON)
    assert (ratio, expansion, quotient) == (approx(40), None, None)
    assert "more reporting sentinels than institutions" in note


def test_representativeness_compares_sentinels_with_all_institutions(db):
    load(db, clinics("Tokyo", a=100, b=200, c=30, d=70, e=""), reports("2015-W01", a=1, b=1))
    load(db, SENTINELS + f"u,Tokyo,{CLINIC}")
    assert rows(db, "from representativeness")[0][:10] == ("JP", 2014, CLINIC, 5, 100, 3, 2, 150, 0.6, 1.5)


def test_representativeness_does_not_disclose_one_institution(db):
    load(db, clinics("Tokyo", a=100, b=""), reports("2015-W01", a=1))
    means = "select institution_mean_outpatients, sentinel_mean_outpatients, size_ratio from representativeness"
    assert rows(db, means) == [(None, None, None)]


def test_representativeness_counts_sentinels_under_the_surveys_of_their_time(db):
    roster = f"""sentinel_id,region,institution_type,active_from,active_to
        always,Tokyo,{CLINIC},,
        left,Tokyo,{CLINIC},,2016-06-30
        joined,Tokyo,{CLINIC},2018-04-01,
        brief,Tokyo,{CLINIC},2010-04-01,2011-03-31""".replace(" ", "")
    load(db, strata(("Tokyo", 10, 1000)), strata(("Tokyo", 10, 1000), year=2017), roster)
    assert rows(db, "select survey_year, sentinels from representativeness order by all") == [(2014, 3), (2017, 2)]


def test_claims_check_gives_table_3_of_the_paper(db):
    # Two sentinels of 10,000 institutions, whose mean size is 0.66 of theirs. 2013-W14 is after the claims end.
    cases = {date(2011, 1, 31): 1388, date(2012, 1, 30): 1680, date(2013, 3, 25): 1180, date(2013, 4, 1): 500}
    days = [date(2010, 9, 6) + timedelta(weeks=week) for week in range(136)]
    load(
        db,
        strata(("Tokyo", 10_000, 6_600_000)),
        clinics("Tokyo", a=1000, b=1000),
        "institution_id,disease,date,cases\n"
        + "".join(f"{name},influenza,{day},{cases.get(day, 0)}\n" for day in days for name in "ab"),
        """
        disease,region,season,patients,coverage,to_week
        influenza,JP,2010/11,7356000,0.931,
        influenza,JP,2011/12,9273000,0.945,
        influenza,JP,2012/13,7287000,0.955,2013-W13
        """,
    )
    db.refresh()
    check = db.sql("from claims_check order by method, season")
    assert list(check["estimate"][:3]) == approx([13_880_000, 16_800_000, 11_800_000])
    assert list(check["overestimation"].round(2)) == [1.76, 1.71, 1.55, 1.16, 1.13, 1.02]
    assert check["note"].isna().all()


CLAIMS = "disease,region,season,patients,coverage,from_week,to_week\ninfluenza,JP,2014/15,40,0.8,2015-W01,2015-W02"
CHECK = "select overestimation, note from claims_check where method = 'ratio'"


def test_claims_check_says_when_weeks_have_no_reports(tokyo):
    load(tokyo, CLAIMS)
    tokyo.refresh()
    assert rows(tokyo, CHECK) == [(approx(2), "Only 1 of the 2 weeks have an estimate.")]


def test_claims_check_does_not_take_a_withheld_week_for_zero(tokyo):
    tokyo.init(min_completeness=0)
    load(tokyo, CLAIMS, strata(("Osaka", 5, 500)), clinics("Osaka", d=100), reports("2015-W02", d=20))
    tokyo.refresh()
    assert rows(tokyo, CHECK) == [(None, "No estimate: incidence_estimates withholds 2015-W02, and says why.")]
