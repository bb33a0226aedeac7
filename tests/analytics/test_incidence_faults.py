"""The rule that each stratum gets, and the faults that withhold a figure, on arrays of a few sentinels."""

import numpy as np
import pytest

from analytics.incidence.design import SampleDesign
from analytics.incidence.fit import Fault, Frame, IncidenceFit
from analytics.incidence.sums import Reports

SOUND = (10, 1000, [[3, 5], [9, 4], [2, 8]])


def fits(*strata):
    """Each stratum is a region: its institutions, its outpatients, and each sentinel's weekly cases among 100."""
    stratum = np.repeat(np.arange(len(strata)), [len(sentinels) for _, _, sentinels in strata])
    cases = np.array([weeks for _, _, sentinels in strata for weeks in sentinels], dtype=float)
    design = SampleDesign("ratio", np.arange(len(strata)), np.zeros(len(strata), int), stratum)
    frame = Frame(*np.array([each[:2] for each in strata], dtype=float).T)
    return IncidenceFit.of_reports(design, frame, Reports(stratum, 100.0 * ~np.isnan(cases), cases[..., None]))


@pytest.mark.parametrize(
    ("stratum", "fault"),
    [
        ((3, 300, SOUND[2]), Fault.NONE),
        ((2, 1000, SOUND[2]), Fault.TOO_MANY_SENTINELS),
        ((10, 299, SOUND[2]), Fault.TOO_FEW_OUTPATIENTS),
        ((10, np.nan, SOUND[2]), Fault.NO_OUTPATIENTS),
        ((10, 0, []), Fault.NO_OUTPATIENTS),
    ],
)
def test_fault_withholds_the_figures_of_its_region_alone(stratum, fault):
    for fit in fits(SOUND, SOUND, stratum):
        found = fit.estimates(np.eye(3))
        assert [Fault(each).name for each in found.fault[0]] == ["NONE", "NONE", fault.name]
        assert np.isnan(found.estimate[0, :, 0]).tolist() == [False, False, fault != Fault.NONE]


def test_total_names_the_stratum_with_the_gravest_fault():
    found = fits(SOUND, (10, np.nan, SOUND[2]), (10, 299, SOUND[2]))[1].estimates(np.ones((1, 3)))
    assert (found.fault.item(), found.faulty_stratum.item()) == (Fault.TOO_FEW_OUTPATIENTS, 2)


@pytest.mark.parametrize(("institutions", "se"), [(1, 0), (10, np.nan)])
def test_only_sentinel_of_its_pool_has_no_variance_unless_it_is_a_census(institutions, se):
    for fit in fits((institutions, 100 * institutions, [[5, 0]])):
        found = fit.estimates(np.eye(1))
        np.testing.assert_equal([found.estimate[0, 0, 0], found.se[0, 0, 0]], [5 * institutions, se])


def test_each_stratum_is_explained_by_its_rule():
    _, period = fits(
        SOUND,
        (2, 200, [[1, 2], [3, 4]]),
        (10, 1000, [[1, 2]]),
        (10, 1000, [[1, 2], [3, None]]),
        (10, 1000, [[1, None], [3, None]]),
        (10, 1000, []),
        (0, 0, []),
    )
    terms, found = period.explain(np.ones(7)), period.estimates(np.ones((1, 7)))
    assert list(zip(terms.stratum, terms.rule, strict=True)) == [
        (0, "own sentinels"),
        (1, "census"),
        (2, "lone sentinel"),
        (3, "own sentinels; lone sentinel in some weeks"),
        (4, "own sentinels; borrowed in some weeks"),
        (5, "borrowed"),
        (-1, "shared: error of the borrowed ratio"),
    ]
    assert (found.census_strata.item(), found.lone_strata.item()) == (1, 2)
    assert found.borrowed_share.item() == pytest.approx(1500 / 5200)


def test_published_interval_is_too_short_under_four_fifths_of_the_pooled_width():
    strata = [(50, 5000, [[50 + spread * (-1) ** each] for each in range(12)]) for spread in (1, 10, 14, 18, 25)]
    found = fits(*strata)[0].estimates(np.eye(5))
    share = ((found.upper - found.lower) / (found.pooled_upper - found.pooled_lower)).ravel()
    assert share.min() < 0.8 < share.max()
    assert found.too_short.ravel().tolist() == (share < 0.8).tolist()
