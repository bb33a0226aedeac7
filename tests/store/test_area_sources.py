import random
from datetime import date, timedelta

import pytest
from support import load, rows

LAND = "region,name,parent\nXX,Land,\nXX-A,Alder,XX\nXX-B,Birch,XX"
ROSTER = "sentinel_id,region,institution_type\n" + "".join(
    f"{place}{number},XX-{place},clinic_internal\n" for place in "AB" for number in (1, 2)
)


@pytest.fixture
def db(new_draft):
    return new_draft()


def figures(db, areas, reports, roster=ROSTER):
    """The cases of each region, given area reports (region,cases,sentinels) and sentinels' reports in one week."""

    def table(header, text):
        return "\n".join([f"disease,week,{header}", *(f"ili,2015-W05,{line}" for line in text.split())])

    load(db, LAND, roster, table("region,cases,sentinels", areas), table("sentinel_id,cases", reports))
    cases = dict(rows(db, "select region, cases from area_weekly where cases is not null"))
    assert dict(rows(db, "select region, sum(cases) from area_cases group by all")) == cases
    return cases


@pytest.mark.parametrize(
    ("area", "cases"), [("400,5", 400), ("400,4", 7), ("15,", 15), ("14,", 7), (",100", 7)], ids=str
)
def test_sentinels_are_used_from_half_of_the_sentinels_or_else_of_the_cases(db, area, cases):
    assert figures(db, f"XX-A,{area} XX-B,0,", "A1,3 A2,4") == {"XX": cases, "XX-A": cases, "XX-B": 0}


def test_sentinels_of_one_part_never_displace_the_area_report_of_the_whole(db):
    assert figures(db, "XX,10,3", "A1,3 A2,4") == {"XX": 10, "XX-A": 7}


@pytest.mark.parametrize(("sentinels", "cases"), [(4, 8), (5, 90)])
def test_sentinels_of_every_part_displace_it_from_half(db, sentinels, cases):
    assert figures(db, f"XX,90,{sentinels}", "A1,3 B1,5")["XX"] == cases


def test_one_sentinel_placed_in_the_whole_does_not_displace_the_area_reports_of_its_parts(db):
    roster = "sentinel_id,region,institution_type\nS1,XX,clinic_internal"
    assert figures(db, "XX-A,40, XX-B,50,", "S1,2", roster) == {"XX": 90, "XX-A": 40, "XX-B": 50}


def test_sum_takes_the_chosen_source_of_each_subregion(db):
    assert figures(db, "XX-A,40,10 XX-B,6,2", "A1,3 B1,5") == {"XX": 45, "XX-A": 40, "XX-B": 5}
    assert rows(db, "select sentinels, source from area_weekly where region = 'XX'") == [
        (11, "reports and area_reports")
    ]


def test_area_report_displaces_all_regions_below_it(db):
    load(db, LAND, "region,name,parent\nXX-A1,Ash,XX-A\nXX-A2,Aspen,XX-A")
    load(db, "region,disease,week,cases\nXX-A1,ili,2015-W05,1\nXX-B,ili,2015-W05,5")
    whole = "select cases, is_partial from area_weekly where region = 'XX'"
    assert rows(db, whole) == [(6, True)]
    load(db, "region,disease,week,cases\nXX-A,ili,2015-W05,4")
    assert rows(db, whole) == [(9, False)]


def published(db, *lines):
    load(db, LAND, "\n".join(["week,region,disease,cases,cases_per_sentinel", *(f"2015-W05,{x}" for x in lines)]))
    found = rows(db, "select region, disease, sentinels from implied_sentinels")
    return {(region, disease): sentinels for region, disease, sentinels in found}


def test_common_disease_pins_down_the_sentinels_of_its_own_group_only(db):
    # 211 / 37 is 5.70, and 1 / 37 is 0.03, as is 1 over any of 29 to 40.
    implied = published(
        db,
        "XX-A,infectious_gastroenteritis,211,5.70",
        "XX-A,mumps,1,0.03",
        "XX-A,varicella,0,0",
        "XX-A,influenza,1,0.03",
    )
    assert [implied["XX-A", disease] for disease in ("mumps", "varicella", "influenza")] == [37, 37, None]
    assert rows(db, "select fewest_sentinels, most_sentinels from implied_sentinels where sentinels is null") == [
        (29, 40)
    ]


def test_parts_pin_down_the_sentinels_of_the_whole(db):
    # On its own, 15 cases at 0.28 allow 53 or 54 sentinels.
    implied = published(db, "XX-A,mumps,10,0.29", "XX-B,mumps,5,0.25", "XX,mumps,15,0.28")
    assert implied == {("XX-A", "mumps"): None, ("XX-B", "mumps"): 20, ("XX", "mumps"): 54}


def test_rates_that_contradict_each_other_imply_nothing(db):
    assert set(published(db, "XX-A,mumps,100,10", "XX-A,varicella,100,5").values()) == {None}


def test_sums_follow_the_boundaries_of_their_week(db):
    load(
        db,
        """
        region,name,parent,active_from,active_to
        XX,Land,,,
        XX-A,Alder,XX,,2016-12-31
        XX-B,Birch,XX,,2016-12-31
        XX-M,Merged,XX,2017-01-01,
        """,
        "region,disease,week,cases\nXX-A,ili,2015-W05,1\nXX-B,ili,2015-W05,2\nXX-M,ili,2018-W05,4",
    )
    assert rows(db, "select cases, note from area_weekly where region = 'XX' order by period") == [(3, None), (4, None)]


def test_week_is_in_progress_until_a_later_one_comes_and_again_if_that_is_retracted(db):
    def marks():
        return rows(db, "select cases, is_suppressed, in_progress from area_weekly where region = 'JP' order by period")

    load(db, "region,disease,date,cases\n13,ili,2015-01-26,<5\n13,ili,2015-01-27,7", days=True)
    assert marks() == [(9, True, True)]
    load(db, "region,disease,date,cases\n13,ili,2015-02-08,6", days=True)
    assert marks() == [(9, True, False), (6, False, False)]
    db.retract(2)
    assert marks() == [(9, True, True)]


def test_replaced_load_leaves_the_weeks_that_its_successor_lacks(new_db):
    db = new_db()
    load(db, "region,disease,week,cases\n13,ili,2015-W05,1\n13,ili,2015-W06,2", issued="2015-02-10")
    load(db, "region,disease,week,cases\n13,ili,2015-W06,3", issued="2015-02-20", replaces=[1])
    assert rows(db, "select period, cases from area_weekly where region = 'JP'") == [("2015-W06", 3)]
    assert sorted(db.sql("from area_weekly where region = 'JP'", as_of="2015-02-15")["cases"]) == [1, 2]


TREE = {"XX": ["XX-A", "XX-B"], "XX-A": ["XX-A1", "XX-A2"], "XX-B": [], "XX-A1": [], "XX-A2": []}


def sources_of(region, areas, units):
    """The rules of the manual, region by region: the (source, cases) that make up a region's figure."""

    def inside(name):
        return [*units[name], *(cases for part in TREE[name] for cases in inside(part))]

    cases, sentinels = areas.get(region, (None, None))
    rival = sum(areas[part][0] for part in TREE[region] if part in areas) if cases is None else cases
    is_half = 2 * len(inside(region)) >= sentinels if sentinels else 2 * sum(inside(region)) >= rival
    uses_sentinels = is_half and (units[region] or (TREE[region] and all(map(inside, TREE[region]))))
    below = [figure for part in TREE[region] for figure in sources_of(part, areas, units)]
    if uses_sentinels and units[region]:
        return [("units", sum(units[region])), *(figure for figure in below if figure[0] == "units")]
    return below if uses_sentinels or cases is None else [("area", cases)]


def test_every_mix_of_sources_in_a_tree_follows_the_rules(db):
    rng, expected = random.Random(3), {}
    area_rows, unit_rows = ["region,disease,date,cases,sentinels"], ["sentinel_id,disease,date,cases"]
    for day in (date(2010, 1, 4) + timedelta(weeks=number) for number in range(300)):
        areas = {name: (rng.randint(0, 30), rng.choice(["", 2, 5, 9])) for name in TREE if rng.random() < 0.4}
        units = {name: [rng.randint(0, 9) for _ in range(rng.choice([0, 0, 0, 1, 2]))] for name in TREE}
        area_rows += [f"{name},ili,{day},{cases},{sentinels}" for name, (cases, sentinels) in areas.items()]
        unit_rows += [f"{name}-{at},ili,{day},{cases}" for name in TREE for at, cases in enumerate(units[name])]
        for name in TREE:
            if found := sources_of(name, areas, units):
                expected[name, day] = sum(cases for _, cases in found)
    roster = ["sentinel_id,region,institution_type", *(f"{x}-{at},{x},clinic_internal" for x in TREE for at in (0, 1))]
    load(db, f"{LAND}\nXX-A1,Ash,XX-A\nXX-A2,Aspen,XX-A", *map("\n".join, (roster, area_rows, unit_rows)))
    for view in ("area_weekly", "area_cases"):
        assert dict(rows(db, f"select (region, start_date), sum(cases) from {view} group by all")) == expected
