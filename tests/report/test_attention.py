"""The bulletin's opening, and what early warning, rates and laboratory results add to it. All figures are invented."""

import math
import re
from datetime import date, timedelta

import pytest
from bulletins import AREAS, bulletin, words
from support import load

from warehouse.report.attention import small_curve


@pytest.fixture
def db(new_draft):
    return new_draft()


def winters(region, last_cases=None):
    """Seven years of influenza, to 2015-W05, at 100 sentinels."""
    rows = []
    for back in range(7 * 52, -1, -1):
        day = date(2015, 1, 26) - timedelta(weeks=back)
        peak = (900 + 60 * (day.year % 4)) * math.exp(-(((back + 26) % 52 - 26) ** 2) / 18)
        cases = last_cases if last_cases and not back else round(20 + back % 5 + peak)
        rows.append(f"{region},influenza,{day},{cases},100\n")
    return "".join(rows)


@pytest.fixture(scope="module")
def outbreak(new_db):
    db = new_db()
    load(
        db,
        AREAS.replace("week", "date") + winters("13", 4000) + winters("14"),
        AREAS + "13,mumps,2015-W05,12,100\n13,pertussis,2015-W04,0,100\n13,pertussis,2015-W05,0,100",
    )
    db.refresh()
    return db


def test_page_opens_with_the_alarms_and_how_many_chance_would_give(outbreak):
    text = words(bulletin(outbreak))
    [tokyo] = outbreak.signals(disease="influenza", region="Tokyo").tail(1).itertuples()
    assert re.search(r"Signals Unusually high counts: 2 of the 3 series tested, where chance alone would give", text)
    assert f"Influenza Tokyo 4,000 {tokyo.expected:,.0f} {tokyo.upper:,.0f}" in text
    assert "not known to be normal" in text


def test_every_disease_has_its_level_and_curve_or_is_named_as_without_cases(outbreak):
    page = bulletin(outbreak, region="Tokyo")
    levels = page[page.index('class="diseases"') : page.index("Data checks")]
    assert re.search(r"Influenza 4,000 40.00 \+\d+% very high warning 1 Mumps 12 0.12 – – none –", words(levels))
    assert levels.count("<path") == 2
    assert "No case in this week or the one before: Pertussis" in words(levels)


def test_curve_has_the_thresholds_of_its_season(outbreak):
    [row] = outbreak.thresholds("influenza", "2014/15", region="Tokyo").itertuples()
    text = words(bulletin(outbreak, region="Tokyo"))
    assert f"The epidemic threshold is {row.epidemic:.2f}; medium starts at {row.medium:.2f}" in text
    assert "Warning Advisory Low Medium High Very high" in text


def test_week_that_was_not_assessed_is_not_called_normal(db):
    load(db, AREAS + "13,influenza,2015-W05,12,100")
    db.refresh()
    assert "No series was assessed this week, which does not mean that all is normal." in words(bulletin(db))


def test_data_checks_of_the_week_are_listed(db):
    load(db, "region,disease,week,cases\nJP,mumps,2015-W05,10\n13,mumps,2015-W05,900")
    [detail] = db.check()["detail"]
    assert f"Data checks Mumps, Japan: {detail}" in words(bulletin(db))


def test_small_curve_breaks_at_a_missing_week():
    assert small_curve([0, 10, math.nan, 5, 5]) == {"path": "M0 20.0h0L26 0.0M78 10.0h0L104 10.0", "x": 104, "y": 10}


def test_rates_without_counts_make_a_bulletin_among_other_countries(db):
    load(
        db,
        "region,name\nXA,Aland\nXB,Bland",
        """region,disease,week,age_group,rate,rate_unit
        XA,ili,2015-W04,all,100,per_100000
        XA,ili,2015-W05,all,150,per_100000
        XA,ili,2015-W05,0-4,400,per_100000
        XB,ili,2015-W05,all,2.5,per_100_visits""",
    )
    text = words(bulletin(db))
    assert "Influenza-like illness in Aland Per 100,000 150.00 100.00 the week before Change +50% in the rate" in text
    assert "Rates by age 0-4 400.00 per 100,000" in text and "Bland 2.50 per 100 visits" in text
    assert "Reported cases" not in text and "sentinel" not in text


LABORATORY = """region,week,source,subtype,tested,positive
    13,2015-W05,sentinel,h3n2,200,40
    13,2015-W05,sentinel,b_victoria,200,10
    14,2015-W05,sentinel,h3n2,50,0
    13,2015-W05,sentinel,rsv,100,7"""


def test_positivity_counts_each_specimen_once_and_only_the_diseases_own_pathogen(db):
    load(db, AREAS + "13,influenza,2015-W05,12,100", LABORATORY)
    text = words(bulletin(db))
    assert "Influenza: 50 of 250 specimens were positive this week (20.0%)." in text
    assert "sums over the 2 regions" in text and "A(H3N2) B/Victoria" in text and "RSV" not in text


def test_laboratory_results_alone_make_a_bulletin(db):
    load(db, LABORATORY)
    assert "RSV: 7 of 100 specimens were positive this week (7.0%)." in words(bulletin(db, region="Tokyo"))


def test_nowcast_is_on_the_page_of_the_demos_late_reports(demo, new_draft):
    db = new_draft(demo)
    [row] = db.nowcast("rsv_infection", region="JP").tail(1).itertuples()
    text = words(bulletin(db, disease="rsv_infection"))
    assert f"Nowcast {float(f'{row.nowcast:.3g}'):,.0f}" in text and "Once reports are in" in text


def test_all_writes_a_page_for_each_disease_and_every_link_leads_to_one(db, tmp_path):
    load(db, "disease,name\nindex,Index pox", AREAS + "13,index,2015-W05,1,9\n13,mumps,2015-W05,12,100")
    index = db.report(all=tmp_path / "pages")
    pages = {path.name: path.read_text(encoding="utf-8") for path in index.parent.iterdir()}
    assert set(re.findall(r'href="(.*?)"', pages.pop("index.html"))) == pages.keys() == {"index-.html", "mumps.html"}
    assert "Mumps in Japan" in words(pages["mumps.html"])
    assert all('href="index.html"' in page for page in pages.values())
