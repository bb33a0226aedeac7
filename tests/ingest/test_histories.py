"""Random histories of issues, days, parts, replacements and retractions, against a plain model of the rules."""

import random
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd
import pytest
from support import EXHAUSTIVE, load

MONDAY, DATES = date(2015, 12, 21), [date(2016, 2, day) for day in range(1, 6)]
SENDERS, SEXES = ("JP-01", "JP-13"), ("male", "female")
FRAME = "institution_id,survey_year,region,institution_type,outpatients\n" + "".join(
    f"{name},2014,13,clinic_internal,{size}\n" for name, size in zip((*SENDERS, "other"), (10, 20, 40), strict=True)
)


@dataclass
class File:
    # By issue date, sender, week and day (None for the whole week), the cases of each sex.
    pieces: dict
    command: int
    replaces: set = field(default_factory=set)
    is_retracted: bool = False

    @property
    def issued(self):
        return max(issued for issued, *_ in self.pieces)


def stood(files, day):
    """By sender, week and sex, the cases as they stood on a day."""
    live = {number: file for number, file in files.items() if not file.is_retracted}
    gone = {number for file in live.values() if file.issued <= day for number in file.replaces}
    issues = sorted(
        (issued, number, sender, week, weekday or -1, live[number].command, tuple(cells.items()))
        for number in live.keys() - gone
        for (issued, sender, week, weekday), cells in live[number].pieces.items()
        if issued <= day
    )
    reports = defaultdict(list)
    for issued, _, sender, week, weekday, command, cells in issues:
        reports[sender, week] = [
            (earlier, moment, old)
            for earlier, moment, old in reports[sender, week]
            if (-1 not in (earlier, weekday) and earlier != weekday)
            or ((earlier, moment) == (weekday, (command, issued)) and not dict(old).keys() & dict(cells).keys())
        ] + [(weekday, (command, issued), cells)]
    cases = defaultdict(int)
    for (sender, week), pieces in reports.items():
        for sex, number in (cell for *_, cells in pieces for cell in cells):
            cases[sender, MONDAY + timedelta(weeks=week), sex] += number
    return dict(cases)


def command(rng, number, column):
    """The files, their texts and the options. Week 0 always comes whole, and weeks 1 and 2, the new year's, as days."""
    has_days, has_column, issued = rng.random() < 0.5, rng.random() < 0.3, rng.choice(DATES)
    files, texts = [], []
    for sexes in rng.choice([[SEXES], [SEXES[:1], SEXES[1:]], [SEXES[:1], SEXES, SEXES[1:]]]):
        pieces = {}
        for _ in range(rng.randint(2, 6)):
            when = (rng.randint(1, 2), rng.choice([1, 2, 7])) if has_days else (0, None)
            pieces[rng.choice(DATES) if has_column else issued, rng.choice(SENDERS), *when] = {
                sex: rng.randrange(1000) for sex in rng.sample(sexes, rng.randint(1, len(sexes)))
            }
        lines = [f"{column},disease,date,sex,cases" + ",issued" * has_column]
        for (day, sender, week, weekday), cells in pieces.items():
            dated = MONDAY + timedelta(weeks=week, days=(weekday or 1) - 1)
            lines += [f"{sender},ili,{dated},{sex},{cases}" + f",{day}" * has_column for sex, cases in cells.items()]
        files.append(File(pieces, number))
        texts.append("\n".join(lines))
    return files, texts, {"days": has_days, "issued": None if has_column else issued}


def step(db, rng, files, number, column):
    live = [load_id for load_id, file in files.items() if not file.is_retracted]
    if live and rng.random() < 0.25:
        db.retract(load_id := rng.choice(live))
        files[load_id].is_retracted = True
        return
    new, texts, options = command(rng, number, column)
    # A file that replaces one part of a report takes its place beside the others, which this model leaves out.
    whole = [each for each in live if [file.command for file in files.values()].count(files[each].command) == 1]
    whole = [each for each in whole if all(old in whole for old in files[each].replaces)]
    old = rng.sample(whole, 1) if whole and rng.random() < 0.5 else []
    for file, load_id in zip(new, load(db, *texts, replaces=old, **options)["load_id"], strict=True):
        file.replaces = {*old, *(earlier for each in old for earlier in files[each].replaces)}
        files[load_id] = file


def table(db, query, **options):
    found = db.sql(query, **options).itertuples(index=False)
    return {(sender, start.date(), *rest): cases for sender, start, *rest, cases in found}


def totals(cells):
    found = defaultdict(int)
    for (sender, start, _), cases in cells.items():
        found[sender, start] += cases
    return dict(found)


@pytest.mark.parametrize("seed", range(2))
def test_views_give_each_issue_as_the_model_does(db, seed):
    rng, files = random.Random(seed), {}
    column, view, issues = [
        ("sentinel_id", "reports", "report_issues"),
        ("region", "area_reports", "area_report_issues"),
    ][seed % 2]
    for number in range(9):
        step(db, rng, files, number, column)
    history = table(db, f"select {column}, start_date, issued::varchar, stood_until::varchar, cases from {issues}")
    for day in (*DATES, None):
        expected, moment = stood(files, day or date.max), str(day or date.max)
        assert table(db, f"select {column}, start_date, sex, cases from {view}", as_of=day) == expected
        then = {
            key[:2]: cases
            for key, cases in history.items()
            if key[2] <= moment and (pd.isna(key[3]) or moment < key[3])
        }
        assert then == totals(expected)
    weeks = "sentinel_weeks" if seed % 2 == 0 else "area_weekly where region != 'JP'"
    assert table(db, f"select {column}, start_date, cases from {weeks}") == totals(expected)


def test_incremental_refresh_equals_a_full_one_after_any_of_these(new_db):
    rng, files, db = random.Random(5), {}, new_db()
    load(db, FRAME)
    for number in range(4):
        step(db, rng, files, number, "institution_id")
        db.refresh()
        if number < 3 and not EXHAUSTIVE:
            continue
        twin = new_db(db)
        twin.refresh(full=True)
        for result in ("incidence_estimates", "sex_ratios"):
            pd.testing.assert_frame_equal(*(each.sql(f"from {result} order by all") for each in (db, twin)))
    assert len(db.sql("from incidence_estimates"))
