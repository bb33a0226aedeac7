import numpy as np
import pytest

from analytics.incidence.design import SampleDesign
from analytics.incidence.fit import Frame, IncidenceFit
from analytics.incidence.late import fill

NAN = np.nan


def filled(now, one, two, region=None):
    """One week. A count of NaN is late."""
    now, region = np.array(now, float)[:, None], np.array(region or [0] * len(now))
    earlier = np.array([one, two], float).T[:, None, :]
    return fill(np.nan_to_num(now)[..., None], ~np.isnan(now), np.isnan(now), earlier, region)


def test_late_count_is_its_recent_level_times_the_growth_of_those_that_reported():
    found = filled([30, 12, NAN], [20, 10, 40], [10, 4, 30])
    expected = 55.25 * 42 / (25.25 + 12.25)
    assert found.cases[:, 0, 0] == pytest.approx([30, 12, expected])
    assert found.variance[2, 0, 0] == pytest.approx(expected + expected**2 / 8)


def test_scatter_of_the_reports_sets_the_variance():
    found = filled([40, 0, 40, 0, NAN], [19.75] * 5, [0] * 5)
    assert (found.cases[4, 0, 0], found.variance[4, 0, 0]) == pytest.approx((20, 400))
    assert found.growth_error[4, 0, 0] == pytest.approx(20 * np.sqrt(4 * 400) / 80)


def test_sentinel_that_missed_last_week_grows_as_the_others_did_over_two_and_one_without_reports_is_not_filled():
    found = filled([400, 800, NAN, NAN], [200, 400, NAN, NAN], [100, 200, 50, NAN])
    assert found.cases[2, 0, 0] == pytest.approx(50.25 * 1200 / 300.5)
    assert found.is_filled[:, 0].tolist() == [False, False, True, False]


def test_region_moves_the_growth_towards_its_own():
    found = filled([30, 30, 10, 10, NAN, NAN], [9.75] * 6, [0] * 6, region=[0, 0, 1, 1, 0, 1])
    assert found.cases[4:, 0, 0] == pytest.approx([20 * (60 + 120) / (40 + 120), 20 * (20 + 120) / (40 + 120)])


def test_in_a_census_the_interval_is_that_of_filling_and_holds_the_final_total():
    """Every institution is a sentinel, so nothing else is uncertain. The weeks are replicates."""
    rng, n, weeks = np.random.default_rng(3), 60, 400
    mean = np.broadcast_to(rng.gamma(3, 20, n)[:, None], (n, weeks))
    two, one, now = (rng.poisson(growth * mean * rng.gamma(25, 1 / 25, mean.shape)) for growth in (1, 1.3, 1.7))
    is_late = rng.random((n, weeks)) < 0.3
    zeros = np.zeros(n, dtype=np.int64)
    filling = fill(now[..., None].astype(float), ~is_late, is_late, np.stack([one, two], axis=2).astype(float), zeros)
    design, frame = SampleDesign("expansion", zeros[:1], zeros[:1], zeros), Frame(np.array([60.0]), np.array([60.0]))
    found = IncidenceFit.of_filled_weeks(design, frame, np.ones((n, weeks)), filling)[0].estimates(np.ones((1, 1)))
    for lower, upper in ((found.lower, found.upper), (found.pooled_lower, found.pooled_upper)):
        assert 0.91 < np.mean((lower[:, 0, 0] <= now.sum(axis=0)) & (now.sum(axis=0) <= upper[:, 0, 0])) < 0.98
    assert found.reported_cases[:, 0, 0].tolist() == (now * ~is_late).sum(axis=0).tolist()
    assert found.sentinels[:, 0].tolist() == (~is_late).sum(axis=0).tolist()
