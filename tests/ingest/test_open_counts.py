"""Suppressed and blank counts."""

import random

import pytest
from reading import WRITTEN, rows
from support import EXHAUSTIVE, load

from warehouse import RefusedError
from warehouse.ingest.validate.count_bounds import infer_counts

# Like WRITTEN, the table needs no build. It has NULL where the view has false.
MARKS = "sentinel_weeks" if EXHAUSTIVE else "(select is_suppressed is true as is_suppressed from loaded_report_totals)"


def cells(db, *lines, sender="sentinel_id", view=WRITTEN, marks=MARKS):
    load(db, "\n".join(["sex,age_group,cases", *lines]), set={sender: 13, "disease": "ili", "week": "2015-W05"})
    [(is_suppressed,)] = rows(db, f"select distinct is_suppressed from {marks}")
    return [cases for (cases,) in rows(db, f"select cases from {view} order by sex, age_group")], is_suppressed


@pytest.mark.parametrize(
    ("sender", "view", "marks"),
    [("sentinel_id", "reports", "sentinel_weeks"), ("region", "area_reports", "area_reports")],
)
def test_suppressed_count_is_its_midpoint_and_its_report_stays(db, caplog, sender, view, marks):
    lines = ["male,0-4,<5", "male,5+,200", "female,0-4,<10"]
    assert cells(db, *lines, sender=sender, view=view, marks=marks) == ([4, 2, 200], True)
    assert "for 2 suppressed counts" in caplog.text


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["male,0-4,<5", "male,5+,20", "all,all,24"], ([4, 20], False)),
        (["male,0-4,", "male,5+,20", "all,all,27"], ([7, 20], False)),
        (["male,0-4,<5", "male,5+,<5", "all,all,8"], ([4, 4], False)),
        (["male,0-4,<5", "male,5+,<5", "all,all,0"], ([0, 0], False)),
        (["male,0-4,3", "male,5+,0", "all,all,<5"], ([3, 0], False)),
        (["male,0-4,<5", "female,0-4,<5", "male,5+,6", "male,all,7", "all,0-4,4"], ([3, 1, 6], False)),
        (["male,65-74,<5", "male,75+,7", "male,65+,10"], ([3, 7], False)),
        (["male,0-4,<5", "male,5+,<5", "all,all,7"], ([2, 2, 3], True)),
        (["male,0-4,<5", "male,5+,<5", "all,all,1"], ([1, 0], True)),
        (["male,0-4,<5", "male,5+,<5", "all,all,<5"], ([2, 0], True)),
        (["male,0-4,<5", "male,5+,20", "all,all,30"], ([2, 20, 8], True)),
        (["male,0-4,", "male,5-9,", "male,10+,20", "all,all,27"], ([20, 7], False)),
        (["male,20+,", "male,20-29,2", "all,all,5"], ([2, 3], False)),
    ],
)
def test_total_determines_what_it_can(db, lines, expected):
    assert cells(db, *lines) == expected


def test_parts_above_a_suppressed_total_are_refused(db):
    with pytest.raises(RefusedError, match="the parts add up to 9"):
        cells(db, "male,0-4,9", "all,all,<5")


def test_inferred_counts_are_true_and_imputed_ones_fit_their_bounds_and_totals():
    rng = random.Random(1)
    sexes, groups = ("male", "female"), ("0-4", "5-9", "10+")
    spans = {"0-9": groups[:2], "all": groups} | {group: (group,) for group in groups}
    for _ in range(500):
        leaves = {(sex, group): rng.choice([0, 0, 1, 2, 4, 9]) for sex in sexes for group in groups}
        totals = rng.sample(
            [("all", "all"), *((sex, span) for sex in sexes for span in ("all", "0-9"))], rng.randint(1, 4)
        )
        totals += [("all", group) for group in groups] * rng.randint(0, 1)

        def added(values, sex, span):
            return sum(cases for (one, group), cases in values.items() if sex in (one, "all") and group in spans[span])

        true = leaves | {total: added(leaves, *total) for total in totals}
        counts = tuple(-5 if 0 < cases < 5 else cases for cases in true.values())
        found, shape = dict(zip(true, counts, strict=True)), tuple(true)
        for index, value, is_imputed in infer_counts(shape, counts):
            assert is_imputed or value == true[shape[index]]
            assert 0 <= value <= (4 if counts[index] < 0 else counts[index])
            found[shape[index]] = value
        for total in totals:
            parts = added({cell: found[cell] for cell in leaves}, *total)
            assert parts == found[total] if total[1] == "0-9" else parts <= found[total]
