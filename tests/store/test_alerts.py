from datetime import date, timedelta

import pytest
from support import load, rows


@pytest.fixture
def db(new_draft):
    return new_draft()


def weekly(disease, rates, first=date(2015, 1, 5), region="JP-13"):
    """Area reports from 100 sentinels. None is a week without a row, and "" one with a blank count."""
    return "region,disease,date,cases,sentinels\n" + "".join(
        f"{region},{disease},{first + timedelta(weeks=number)},{'' if rate == '' else round(100 * rate)},100\n"
        for number, rate in enumerate(rates)
        if rate is not None
    )


def alerts(db, region="JP-13"):
    return [alert for (alert,) in rows(db, f"select alert from alerts where region = '{region}' order by start_date")]


def test_seeded_levels_are_the_published_ones(db):
    assert set(rows(db, "select disease, from_week, start_level, end_level, advisory_level from alert_levels")) == {
        ("influenza", None, 30, 10, 10),
        ("pharyngoconjunctival_fever", None, 3, 1, None),
        ("group_a_streptococcal_pharyngitis", None, 8, 4, None),
        ("infectious_gastroenteritis", None, 20, 12, None),
        ("varicella", None, 7, 4, 4),
        ("varicella", "2018-W36", 2, 1, 1),
        ("hand_foot_and_mouth_disease", None, 5, 2, None),
        ("erythema_infectiosum", None, 2, 1, None),
        ("herpangina", None, 6, 2, None),
        ("mumps", None, 6, 2, 3),
        ("acute_hemorrhagic_conjunctivitis", None, 1, 0.1, None),
        ("epidemic_keratoconjunctivitis", None, 8, 4, None),
    }


def test_warning_starts_at_the_start_level_and_lasts_until_a_week_below_the_end_level(db):
    load(db, weekly("influenza", [9.99, 10, 29.99, 30, 10, 9.99, 10]))
    assert alerts(db) == ["none", "advisory", "advisory", "warning", "warning", "none", "advisory"]


def test_warning_outlasts_an_advisory_level_above_its_end(db):
    load(db, weekly("mumps", [2.5, 3, 2.5, 6, 2.5, 1.99, 2.5]))
    assert alerts(db) == ["none", "advisory", "none", "warning", "warning", "none", "none"]


def test_fractional_end_level_is_met_exactly(db):
    load(db, weekly("acute_hemorrhagic_conjunctivitis", [0.99, 1, 0.1, 0.09]))
    assert alerts(db) == ["none", "warning", "warning", "none"]


def test_varicella_takes_its_lower_levels_from_2018_week_36(db):
    load(db, weekly("varicella", [4, 2, 2, 1, 0.99, 1], first=date(2018, 8, 20)))
    assert alerts(db) == ["advisory", "none", "warning", "warning", "none", "advisory"]


def test_blank_week_has_no_level_and_does_not_end_a_warning(db):
    load(db, weekly("influenza", [30, "", 15]))
    assert alerts(db) == ["warning", None, "warning"]


@pytest.mark.parametrize("gap", [None, ""])
@pytest.mark.parametrize(("weeks", "after"), [(4, "warning"), (5, "advisory")])
def test_warning_lapses_after_more_than_four_weeks_without_a_figure(db, gap, weeks, after):
    load(db, weekly("influenza", [30, *[gap] * weeks, 15, 15]))
    assert alerts(db)[-2:] == [after, after]


def test_warning_stays_with_its_region_and_disease(db):
    load(db, weekly("influenza", [30]), weekly("influenza", [None, 15], region="JP-14"), weekly("mumps", [None, 2.5]))
    assert (alerts(db), alerts(db, "JP-14")) == (["warning", "none"], ["advisory"])


def test_revision_takes_back_the_warning_that_it_began(new_db):
    db = new_db()
    load(db, weekly("influenza", [30, 15]), issued="2015-01-20")
    load(db, weekly("influenza", [29]), issued="2015-02-20")
    assert alerts(db) == ["advisory", "advisory"]
    assert set(db.sql("from alerts", as_of="2015-02-01")["alert"]) == {"warning"}


def test_levels_of_the_nearest_region_apply_once_for_each_week(db):
    levels = "disease,region,from_week,start_level,end_level\ninfluenza,JP-13,2015-W03,5,1"
    load(db, levels, weekly("influenza", [6, 6]), weekly("influenza", [6, 6], region="JP-14"))
    assert (alerts(db), alerts(db, "JP-14")) == (["none", "warning"], ["none", "none"])


def test_disease_without_levels_has_no_rows(db):
    load(db, weekly("rsv_infection", [100]))
    assert alerts(db) == []


def test_cases_without_sentinels_have_no_level(db):
    load(db, "region,disease,week,cases\nJP-13,influenza,2015-W02,9000")
    assert alerts(db) == [None]
