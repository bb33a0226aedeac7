"""The rows that a refresh keeps of the small views never outlive what they were made from."""

from support import load, rows
from tiny_network import INSTITUTIONS, reports


def estimate(db, **options):
    return db.incidence("influenza", "2015-W05", method="ratio", **options)["estimate"].item()


def test_kept_frame_gives_way_to_a_load_a_retraction_and_an_earlier_day(db):
    load(db, INSTITUTIONS, reports("2015-W05"), issued="2015-02-03")
    larger = INSTITUTIONS.splitlines()[0] + "\nnew,2014,JP-13,clinic_pediatrics,5000,,"
    db.refresh()
    assert rows(db, "select outpatients from teiten_held.stored_frame_in_force") == [(5000,)]
    assert estimate(db) == 600
    [added] = load(db, larger, issued="2015-03-01")["load_id"]
    assert estimate(db) == 1200
    db.refresh()
    assert (estimate(db), estimate(db, as_of="2015-02-10")) == (1200, 600)
    db.retract(added)
    assert estimate(db) == 600
