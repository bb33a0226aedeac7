"""What must hold over random histories of moves, mergers, surveys, replacements and days.

Each seed takes every kind of change once, in an order of its own. HISTORIES=20 tries more seeds.
"""

import os
import random
import re
from datetime import date, timedelta

import pandas as pd
import pytest
from support import draft, load

TYPES = ("clinic_pediatrics", "hospital_pediatrics", "clinic_internal")
FIGURES = {
    "incidence_estimates": "end_date",
    "area_weekly": "start_date",
    "reporting_completeness": "start_date",
}


def csv(header, lines):
    return header + "\n" + "".join(",".join(map(str, line)) + "\n" for line in lines)


def monday(year, week):
    return date.fromisocalendar(year, week, 1)


class History:
    """A synthetic country. Each change returns the files that tell of it, and the day from which it holds."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.parents = {"XA": "XN", "XB": "XN", "XC": "XS", "XD": "XS"}
        self.places = {
            f"{region}{number}": [region, TYPES[number % 3]] for region in self.parents for number in range(18)
        }
        chosen = self.rng.sample(sorted(self.places), 30)
        self.own_ids = chosen[:10]
        self.roster = {f"S{number}": name for number, name in enumerate(chosen[10:])}
        self.terms = {}

    def begin(self, years):
        tree = {"XX": "", "XN": "XX", "XS": "XX"} | self.parents
        weeks = [monday(year, week) for year in years for week in (5, 40)]
        return [
            csv("region,name,parent", [(region, region, parent) for region, parent in tree.items()]),
            csv("disease,name,institution_types", [("mumps", "Mumps", ";".join(TYPES[:2]))]),
            csv("region,year,population", [(region, years[0], 1000) for region in self.parents]),
            self.listing(years[0], self.places),
            self.rostered(dict.fromkeys(self.roster, ""), unlinked={"S0", "S1"}),
            self.reports("institution_id", self.own_ids, weeks),
            self.reports("sentinel_id", [*self.roster, "unknown"], weeks),
        ]

    def listing(self, year, names):
        lines = [(name, year, *self.places[name], self.rng.randint(50, 500)) for name in names]
        return csv("institution_id,survey_year,region,institution_type,outpatients", lines)

    def rostered(self, starts, unlinked=(), end=""):
        self.terms |= starts
        lines = [
            (name, *self.places[self.roster[name]], "" if name in unlinked else self.roster[name], start, end)
            for name, start in starts.items()
        ]
        return csv("sentinel_id,region,institution_type,institution_id,active_from,active_to", lines)

    def reports(self, column, names, days):
        lines = [(name, "mumps", day, self.rng.randint(0, 30)) for day in days for name in names]
        return csv(f"{column},disease,date,cases", [line for line in lines if self.rng.random() < 0.9])

    def day_in(self, year):
        return monday(year, self.rng.randint(6, 39)) + timedelta(self.rng.randrange(7))

    def move(self, year):
        day, movers = self.day_in(year), self.rng.sample(sorted(self.roster), 3)
        for name in movers:
            place, side = self.places[self.roster[name]], self.rng.randrange(2)
            place[side] = self.rng.choice([each for each in (self.parents, TYPES)[side] if each != place[side]])
        return [self.rostered(dict.fromkeys(movers, day))], day

    def close(self, year):
        day, name = self.day_in(year), self.rng.choice(sorted(self.roster)[2:])
        return [self.rostered({name: self.terms[name]}, end=day), self.rostered({name: day + timedelta(140)})], day

    def merge(self, year):
        parent = self.rng.choice([each for each in ("XN", "XS") if list(self.parents.values()).count(each) > 1])
        day, old = self.day_in(year), [region for region in self.parents if self.parents[region] == parent][:2]
        ends = csv("region,name,active_to", [(region, region, day - timedelta(1)) for region in old])
        self.parents = {region: above for region, above in self.parents.items() if region not in old} | {"XM": parent}
        for place in self.places.values():
            place[0] = "XM" if place[0] in old else place[0]
        merged = [name for name, place in self.places.items() if place[0] == "XM"]
        return [csv("region,name,parent,active_from", [("XM", "XM", parent, day)]), ends, self.listing(year, merged)], (
            monday(year, 1)
        )

    def redraw(self, year):
        day, region = self.day_in(year), self.rng.choice(sorted(self.parents))
        self.parents[region] = "XN" if self.parents[region] == "XS" else "XS"
        return [csv("region,name,parent,active_from", [(region, region, self.parents[region], day)])], day

    def survey(self, year):
        """It lacks a type, a region, a stratum and some institutions, and finds one sentinel elsewhere."""
        self.places[self.rng.choice(self.own_ids)][0] = self.rng.choice(sorted(self.parents))
        lacking = (self.rng.choice(TYPES), self.rng.choice(sorted(self.parents)))
        stratum = self.rng.choice(list(self.places.values()))
        names = [name for name, place in self.places.items() if place != stratum and not set(place) & set(lacking)]
        people = csv("region,year,population", [(region, year, 1100) for region in self.parents])
        return [self.listing(year, [name for name in names if self.rng.random() < 0.9]), people], monday(year, 1)

    def widen(self, year):
        row = ("mumps", "Mumps", ";".join(TYPES), f"{year}-W20")
        return [csv("disease,name,institution_types,from_week", [row])], monday(year, 20)

    def tell(self, db, change, year):
        day = monday(year, 45)
        if change == "days":
            for offset in range(2):
                load(db, self.reports("sentinel_id", self.roster, [day + timedelta(offset)]), days=True)
        elif change == "replacement":
            first = load(db, self.reports("sentinel_id", self.roster, [day, day + timedelta(7)]))["load_id"].item()
            db.refresh()
            load(db, self.reports("sentinel_id", self.roster, [day]), replaces=first)
        else:
            files, day = getattr(self, change)(year)
            load(db, *files)
        return day - timedelta(day.weekday())


def figures(db):
    return {name: db.sql(f"from {name} order by all").fillna({"note": ""}) for name in FIGURES}


def assert_same(ours, theirs, before=date(2100, 1, 1)):
    for name, last_day in FIGURES.items():
        left, right = (
            rows[name][pd.to_datetime(rows[name][last_day]) < pd.Timestamp(before)] for rows in (ours, theirs)
        )
        assert len(left)
        pd.testing.assert_frame_equal(
            left.reset_index(drop=True), right.reset_index(drop=True), rtol=1e-9, obj=name, check_dtype=False
        )


@pytest.fixture(scope="module", params=range(int(os.environ.get("HISTORIES", "1"))))
def told(new_db, request):
    """The warehouse, its figures at the start and after each change, and each change with its first week."""
    db, history = new_db(), History(request.param)
    changes = history.rng.sample(["move", "close", "merge", "redraw", "survey", "widen", "days", "replacement"], 8)
    years = range(2010, 2011 + len(changes))
    with draft(db, save=True):
        load(db, *history.begin(years))
        db.refresh()
        states, firsts = [figures(db)], []
        for change, year in zip(changes, years[1:], strict=True):
            firsts.append(history.tell(db, change, year))
            db.refresh()
            states.append(figures(db))
    return db, states, firsts


def weekly(state):
    rows = state["incidence_estimates"].query("period_type == 'week' and sex == 'all' and age_group == 'all'")

    def named(pattern):
        found = [re.search(pattern, note) for note in rows["note"].fillna("")]
        return [int((match[1] or match[2]).replace(",", "")) if match else 0 for match in found]

    return rows.assign(
        unused=named(r"Not used: ([\d,]+)"), unknown=named(r"([\d,]+) (?:reported cases? in all, )?from unknown")
    )


def test_a_fact_about_a_later_time_changes_no_earlier_figure(told):
    _, states, firsts = told
    for before, after, first_week in zip(states, states[1:], firsts, strict=False):
        assert_same(before, after, before=first_week)
    assert not states[0]["incidence_estimates"]["estimate"].equals(states[-1]["incidence_estimates"]["estimate"])


def test_area_weekly_and_incidence_place_every_report_alike(told):
    for state in told[1]:
        both = weekly(state).merge(state["area_weekly"][["period", "region", "cases"]], how="left").fillna({"cases": 0})
        assert (both["reported_cases"] + both["unused"] - both["unknown"]).tolist() == both["cases"].tolist()


def test_every_reported_case_is_in_an_estimate_or_named_in_a_note(told):
    db, states, _ = told
    sent = db.sql("select period, sum(cases) as cases from sentinel_weeks group by all")
    both = weekly(states[-1]).query("region == 'XX'").merge(sent)
    assert len(both) == 2 * len(sent)
    assert (both["reported_cases"] + both["unused"]).tolist() == both["cases"].tolist()


def test_incremental_refresh_equals_a_full_one(told):
    db, states, _ = told
    db.refresh(full=True)
    assert_same(states[-1], figures(db))
