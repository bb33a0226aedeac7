import random

import pytest
from support import load, rows

from warehouse.store import area_table, catalog

WEEKS = [f"2015-W{week:02}" for week in range(1, 13)]


def assert_stored_is_live(db):
    assert rows(db, "select areas_are_stored()") == [(True,)]
    for name in ("area_weeks", "alerts"):
        assert rows(db, f"from stored_{name} order by all") == rows(db, f"from live_{name} order by all")


def random_file(rng):
    disease, first = rng.choice(["influenza", "influenza", "mumps"]), rng.randrange(len(WEEKS))

    def weekly(header, senders, figure):
        lines = [
            f"{disease},{week},{sender},{figure()}"
            for week in WEEKS[first : first + rng.randint(1, 5)]
            for sender in rng.sample(senders, 2)
        ]
        return "\n".join([f"disease,week,{header}", *lines])

    def level():
        return rng.choice([1, 15, 15, 15, 40])

    return rng.choice(
        [
            *[weekly("region,cases,sentinels", ["JP-13", "JP-14"], lambda: f"{2 * level()},2")] * 3,
            weekly("sentinel_id,cases", ["S1", "S2", "S3"], level),
            weekly("region,cases_per_sentinel", ["JP", "JP-13", "JP-14"], level),
            f"sentinel_id,region,institution_type\nS{rng.randint(1, 3)},{rng.choice([13, 14])},clinic_internal",
            f"disease,region,from_week,start_level,end_level\n{disease},JP-13,{WEEKS[first]},12,2",
        ]
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_stored_rows_equal_the_definition_after_every_load_and_retraction(db, seed):
    rng = random.Random(seed)
    load(db, "sentinel_id,region,institution_type\nS1,13,clinic_internal\nS2,14,clinic_internal")
    for step in range(10):
        if step % 4 == 3:
            db.retract(rng.choice(rows(db, "select load_id from loads where retracted_at is null order by all"))[0])
        else:
            load(db, random_file(rng), issued=f"2015-04-{rng.randint(1, 28):02}")
        assert_stored_is_live(db)


def test_warning_carries_on_from_stored_weeks_and_follows_their_revision(db):
    def week(number, cases):
        load(db, f"region,disease,week,cases,sentinels\n13,influenza,2015-W{number:02},{cases},1")
        return [alert for (alert,) in rows(db, "select alert from alerts where region = 'JP' order by period")]

    week(1, 30)
    assert week(6, 15) == ["warning", "warning"]
    assert week(12, 15) == ["warning", "warning", "advisory"]
    assert week(1, 29) == ["advisory"] * 3


def test_views_are_right_when_a_load_dies_before_its_rows_are_stored(db, monkeypatch):
    load(db, "region,disease,week,cases,sentinels\n13,influenza,2015-W05,7,1")
    with monkeypatch.context() as patch:
        patch.setattr(area_table, "catch_up", lambda *_, **__: None)
        load(db, "region,disease,week,cases,sentinels\n13,influenza,2015-W05,70,1")
    assert rows(db, "select distinct cases, alert from area_weekly join alerts using (region)") == [(70, "warning")]
    db.refresh()
    assert_stored_is_live(db)


def test_first_fill_waits_for_the_refresh_and_the_views_are_right_meanwhile(db, monkeypatch):
    monkeypatch.setattr(area_table, "FIRST_FILL", 2)
    load(db, "sentinel_id,region,institution_type\nS1,13,clinic_internal\nS2,14,clinic_internal")
    load(db, "disease,week,sentinel_id,cases\ninfluenza,2015-W05,S1,3\ninfluenza,2015-W05,S2,4")
    load(db, "disease,week,sentinel_id,cases\ninfluenza,2015-W05,S1,5")
    assert rows(db, "select areas_are_stored(), cases from area_weekly where region = 'JP'") == [(False, 9)]
    db.refresh()
    load(db, "disease,week,sentinel_id,cases\ninfluenza,2015-W06,S1,1")
    assert_stored_is_live(db)


def test_every_layout_that_the_views_read_renews_the_stored_rows():
    views, read, unread = catalog.definitions(), set(), {"live_area_weeks", "live_alerts"}
    while unread:
        read.add(name := unread.pop())
        unread |= views[name].words - read if name in views else set()
    layouts = {name.removeprefix("loaded_") for name in read if name.startswith("loaded_")}
    assert layouts - area_table.EVERYWHERE - area_table.PLACING <= {"report_totals", "area_reports", "area_rates"}
