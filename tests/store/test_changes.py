import pytest
from support import load, rows

HEADER = "region,disease,week,cases,sentinels,cases_per_sentinel\n"
# This week and the week before, each as cases, sentinels and published rate; then the change and what was compared.
OWN_FIGURES = {
    "fewer sentinels are not fewer cases": ("50,5,10", "100,10,10", 0, 1),
    "rounding is not a doubling": ("78,,0.02", "65,,0.01", 0.2, 1),
    "published rates outrank counts": ("3000,,1", "5000,,1", 0, 1),
    "down to none": ("0,5,0", "10,5,2", -1, 1),
    "up from none": ("3,,0", "0,,0", None, 1),
    "none in both": ("0,,", "0,,", 0, 1),
    "rates alone": (",,3", ",,2", 0.5, 1),
    "a rate that is mostly rounding": (",,0.04", ",,0.02", None, 0),
    "no week before": ("3,,", None, None, 0),
}


@pytest.fixture(scope="module")
def own(new_db):
    db = new_db()
    lines = [
        f"JP-{region:02},mumps,2015-W0{number},{figures}\n"
        for region, (now, before, *_) in enumerate(OWN_FIGURES.values(), 1)
        for number, figures in ((2, now), (1, before))
        if figures
    ]
    load(db, HEADER + "".join(lines))
    found = rows(
        db, "select change, compared from weekly_changes where period = '2015-W02' and region != 'JP' order by region"
    )
    return dict(zip(OWN_FIGURES, found, strict=True))


@pytest.mark.parametrize("case", OWN_FIGURES)
def test_change_of_a_regions_own_figure(own, case):
    assert own[case] == pytest.approx(OWN_FIGURES[case][2:])


def test_sum_is_compared_on_the_regions_in_both_weeks_and_per_sentinel_if_all_say_how_many(new_draft):
    db = new_draft()
    load(
        db,
        HEADER
        + "11,mumps,2015-W01,100,10,\n12,mumps,2015-W01,900,10,\n11,mumps,2015-W02,60,5,\n13,mumps,2015-W02,7,1,\n"
        "JP,measles,2015-W01,1000,,\n11,measles,2015-W01,100,,\n12,measles,2015-W01,900,,\n11,measles,2015-W02,130,,",
    )
    found = rows(
        db, "select change, compared from weekly_changes where region = 'JP' and period = '2015-W02' order by disease"
    )
    assert found == [(pytest.approx(0.3), 1), (pytest.approx(0.2), 1)]
