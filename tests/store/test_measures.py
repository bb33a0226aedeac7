import pytest
from support import cli, load, rows, write

from warehouse import TeitenError


@pytest.fixture
def db(new_draft):
    return new_draft()


def report(db, text, **options):
    """Rows of influenza in 2015-W05."""
    header, *lines = text.split()
    load(db, "\n".join([f"disease,week,{header}", *(f"influenza,2015-W05,{line}" for line in lines)]), **options)


def weekly(db, columns="cases, rate, rate_unit", region="JP-13"):
    [row] = rows(db, f"select {columns} from area_weekly where region = '{region}'")
    return row


def by_age(db):
    return dict(rows(db, "select age_group, rate from area_rates where region = 'JP-13'"))


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("region,cases,sentinels,catchment,visits,rate,rate_unit 13,30,6,60000,1500,2.5,per_100_visits", 2.5),
        ("region,cases,sentinels,catchment,visits 13,30,6,60000,1500", 2),
        ("region,cases,sentinels,catchment 13,30,6,60000", 50),
        ("region,cases,sentinels 13,30,6", 5),
    ],
)
def test_rate_is_the_published_one_else_over_visits_catchment_or_sentinels(db, text, rate):
    report(db, text)
    unit = {50: "per_100000", 5: "per_sentinel"}.get(rate, "per_100_visits")
    assert weekly(db, "rate, rate_unit, cases_per_sentinel") == (rate, unit, 5)


def test_parent_adds_cases_and_denominators_but_never_rates(db):
    report(db, "region,cases,visits,rate,rate_unit 13,10,100,11,per_100_visits 14,10,900,1.2,per_100_visits")
    assert weekly(db, "cases, visits, rate", "JP") == (20, 1000, 2)
    report(db, "region,cases,rate,rate_unit 27,5,3,per_100000")
    assert weekly(db, "cases, visits, rate", "JP") == (25, None, None)


def test_rates_alone_give_their_parent_no_row(db):
    report(db, "region,rate,rate_unit 13,40,per_100000 14,60,per_100000")
    assert rows(db, "select region, cases, rate from area_weekly order by all") == [
        ("JP-13", None, 40),
        ("JP-14", None, 60),
    ]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("alone", ["region,rate,rate_unit 13,9,per_sentinel", "region,cases,cases_per_sentinel 13,,9"])
def test_rate_alone_never_displaces_a_count(db, order, alone):
    for text in ["region,cases,sentinels 13,30,6", alone][::order]:
        report(db, text)
    assert weekly(db, "cases, cases_per_sentinel, rate") == (30, 5, 5)


def test_rate_alone_fills_in_for_a_count_without_one_and_is_revised_by_a_later_one(db):
    for text in (
        "region,rate,rate_unit 13,8,per_100000",
        "region,cases 13,30",
        "region,rate,rate_unit 13,9,per_100000",
    ):
        report(db, text)
    assert weekly(db) == (30, 9, "per_100000")


def test_corrected_count_drops_the_rate_that_came_with_the_old_one(db):
    report(db, "region,cases,rate,rate_unit 13,30,3,per_100000")
    report(db, "region,cases 13,60")
    assert weekly(db) == (60, None, None)


def test_rates_by_age_are_kept_as_given_and_make_no_total(db):
    report(db, "region,age_group,rate,rate_unit 13,0-14,300,per_100000 13,15+,100,per_100000")
    assert (by_age(db), weekly(db)) == ({"0-14": 300, "15+": 100}, (None, None, None))
    report(db, "region,age_group,rate,rate_unit 13,0-14,300,per_100000 13,total,120,per_100000")
    assert (by_age(db), weekly(db)) == ({"0-14": 300, "all": 120}, (None, 120, "per_100000"))


def test_catchments_by_age_add_up(db):
    report(db, "region,age_group,cases,catchment 13,0-14,3,1000 13,15+,1,4000")
    assert by_age(db) == {"0-14": 300, "15+": 25, "all": 80}


@pytest.mark.parametrize(
    "text", ["region,age_group,cases,visits 13,0-14,3,200 13,15+,1,200", "region,0-14,15+,visits 13,3,1,200"]
)
def test_visits_repeated_on_each_row_are_the_whole_reports(db, text):
    report(db, text)
    assert (weekly(db, "cases, visits"), by_age(db)) == ((4, 200), {"all": 2})


@pytest.mark.parametrize(
    ("given", "stored"), [("0.36,per_1000", (36, "per_100000")), ("250,per_100000_visits", (0.25, "per_100_visits"))]
)
def test_other_units_are_converted(db, given, stored):
    report(db, f"region,rate,rate_unit 13,{given}")
    assert weekly(db, "rate, rate_unit") == stored


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("region,rate 13,4", "no unit"),
        ("region,rate,rate_unit 13,4,percent", "is not a unit"),
        ("region,age_group,rate,rate_unit 13,0-4,4,per_100000 13,,2,per_100000", "may be a total"),
    ],
)
def test_rate_of_doubtful_meaning_is_refused(db, text, cause):
    with pytest.raises(TeitenError, match=cause):
        report(db, text)


def test_rate_without_a_unit_beside_cases_is_ignored_aloud(new_db):
    db = new_db()
    file = write(db, "region,disease,week,cases,rate\n13,influenza,2015-W05,30,2")
    assert "ignored the rate" in cli(db, "load", file).stderr
    assert weekly(db) == (30, None, None)


def test_sum_that_lacks_a_part_says_so(db):
    load(db, "region,name,parent\nXX,Land,\nXX-A,Alder,XX\nXX-B,Birch,XX")
    report(db, "region,cases XX-A,5")
    assert weekly(db, "cases, is_partial, note", "XX") == (5, True, "cases from only 1 of its 2 parts")
    report(db, "region,cases XX-B,7")
    assert weekly(db, "cases, is_partial, note", "XX") == (12, False, None)


def test_levels_apply_only_to_a_rate_of_their_unit(db):
    report(db, "region,rate,rate_unit 13,45,per_100000 14,45,per_sentinel")
    assert rows(db, "select region, alert from alerts order by all") == [("JP-13", None), ("JP-14", "warning")]
    load(db, "disease,region,start_level,end_level,rate_unit\ninfluenza,JP-13,40,20,per_100000")
    assert rows(db, "select alert, rate, rate_unit from alerts where region = 'JP-13'") == [
        ("warning", 45, "per_100000")
    ]


def test_each_issue_in_one_file_keeps_its_own_visits_and_rates(new_db):
    db = new_db()
    issues = "13,2015-02-04,10,100,, 13,2015-02-11,12,400,, 14,2015-02-04,,,5,per_100000 14,2015-02-11,,,6,per_100000"
    report(db, f"region,issued,cases,visits,rate,rate_unit {issues}")
    rates = "select rate from area_weekly where region != 'JP' order by region"
    assert (db.sql(rates)["rate"].tolist(), db.sql(rates, as_of="2015-02-05")["rate"].tolist()) == ([3, 6], [10, 5])
