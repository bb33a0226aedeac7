"""Testing some weeks of some diseases, in every region that reports them."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from analytics.notes import Note, as_sentence, from_json, sentences
from analytics.signals import METHODS, coded_signals
from analytics.signals.series import DENOMINATORS
from warehouse.analyses.open_weeks import announcements, open_weeks
from warehouse.analyses.series.exclusions import Exclusions
from warehouse.analyses.series.reading import chosen, comparable, nothing_reported, weekly_series
from warehouse.dimensions.weeks import Period, calendar_of
from warehouse.errors import TeitenError
from warehouse.messages import count
from warehouse.store.database import Connection
from warehouse.store.week_table import WEEK

COLUMNS = ("disease", "region", "period", "method", "cases", "expected", "upper", "alarm", "note")
# Farrington's five years and its window, and the year before them, which shows that a series reaches back so far.
LOOK_BACK = (6 * 52 + 5) * WEEK
# A series is listed, as not assessed, for this many weeks after its last figure.
SILENT_WEEKS = 26
_BY_DEFAULT = Note(
    "signal.by_default",
    "Farrington lacks a baseline. EARS knows no seasons, so a usual seasonal rise can raise an alarm.",
)
_OTHER_COVERAGE = Note(
    "not_assessed.other_coverage", "Not assessed: earlier weeks' cases come from more or fewer of the region's parts."
)
_OPEN = Note("not_assessed.open", "Not assessed: the week is still open.")
_IN_PROGRESS = Note("not_assessed.in_progress", "Not assessed: the week is still in progress.")


def signals(
    connection: Connection,
    disease: str | None,
    period: Period | None,
    *,
    region: str | None,
    method: str | None,
    offset: bool,
    exclusions: bool,
) -> pd.DataFrame:
    """Week by week, the alarms first and the strongest of them on top. `attrs["summary"]` counts them."""
    weeks = _weeks_to_test(connection, disease, region, period)
    excluded = Exclusions(connection, honoured=exclusions)
    rows = assess(connection, weeks, excluded, region=region, method=_method(method), offset=offset) if weeks else None
    if rows is None or rows.empty:
        raise nothing_reported(disease, region, f" in {period.label}" if period else "")
    rows["weakness"] = -rows["exceedance"].where(rows["verdict"] == "alarm")
    rows = rows.sort_values(["start_date", "weakness", "disease", "region"], ignore_index=True)
    shown = rows[list(COLUMNS)].copy()
    begun = [] if period else announcements(open_weeks(connection, f"affects_counts and {chosen(weeks, region)}"))
    shown.attrs = {"summary": " ".join([_summary(rows), *begun]), "alarms_by_chance": float(rows["chance"].sum())}
    return shown


def _method(name: str | None) -> str | None:
    plain = None if name is None else name.strip().lower().removeprefix("ears").lstrip(" -_")
    if plain is not None and plain not in METHODS:
        raise TeitenError(f'"{name}" is not a method for signals. Choose one of {", ".join(METHODS)}.')
    return plain


def _weeks_to_test(
    connection: Connection, disease: str | None, region: str | None, period: Period | None
) -> dict[str, tuple[date, date]]:
    """Without a period, the latest whole week of each disease that is still reported, and any week in progress.

    An open week is not the default. Where it is open in only some countries, the others' last week is shown too.
    """
    found = connection.execute(
        f"""select disease, min(start_date), max(start_date),
            max(start_date) filter (not in_progress and not is_open),
            min(start_date) filter (is_open) - 7, max(start_date) filter (not is_open)
        from weekly_series where {chosen([disease] if disease else None, region)} group by disease"""
    ).fetchall()
    if period:
        spans = {
            name: (max(first, period.first), min(last + SILENT_WEEKS * WEEK, period.last))
            for name, first, last, *_ in found
        }
        return {name: (first, last) for name, (first, last) in spans.items() if first <= last}
    newest = max((closed or last for _, _, last, _, _, closed in found), default=date.min)
    return {
        name: (min(whole or last, before_open or last), closed or last)
        for name, _, last, whole, before_open, closed in found
        if newest - last <= SILENT_WEEKS * WEEK
    }


def _summary(rows: pd.DataFrame) -> str:
    first, last = rows["period"].iloc[[0, -1]]
    tests, by_chance = int(rows["alarm"].count()), rows["chance"].sum()
    lines = [
        f"{first if first == last else f'{first} to {last}'}: {count(int(rows['alarm'].sum()), 'alarm')}"
        f" in {count(tests, 'test')}."
    ]
    if tests:
        lines.append(f"Chance alone would raise about {by_chance:{'.2g' if by_chance < 10 else ',.0f'}}.")
    if offsets := [f"{name} in {number:,}" for name, number in rows["offset_by"].value_counts().items()]:
        lines.append(f"The baseline was scaled by {' and by '.join(offsets)}.")
    if untested := len(rows) - tests:
        lines.append(f"Not assessed: {untested:,}.")
    return " ".join(lines)


def assess(
    connection: Connection,
    weeks: Mapping[str, tuple[date, date]],
    exclusions: Exclusions,
    *,
    region: str | None = None,
    method: str | None = None,
    offset: bool = True,
) -> pd.DataFrame:
    """Rows of the table `signals`, for each disease from its first to its last week."""
    read = {disease: (first - LOOK_BACK, last) for disease, (first, last) in weeks.items()}
    unused = [] if offset else list(DENOMINATORS)
    tables = [
        _assess(reported.drop(columns=unused), *weeks[disease], method).assign(disease=disease)
        for disease, reported in weekly_series(connection, read, exclusions, region=region, implied_sentinels=offset)
    ]
    if not tables:
        return pd.DataFrame()
    rows, calendar = pd.concat(tables, ignore_index=True), calendar_of(connection)
    labels = {start: calendar.label(start.date()) for start in rows["start_date"].drop_duplicates()}
    verdicts = rows["alarm"].map({True: "alarm", False: "no alarm"}).fillna("not assessed")
    return rows.assign(period=rows["start_date"].map(labels), verdict=verdicts).astype({"cases": "Int64"})


def _assess(reported: pd.DataFrame, first: date, last: date, method: str | None) -> pd.DataFrame:
    counts = _with_silent_weeks(reported, first, last)
    flags = counts[["in_progress", "is_open", "excluded"]].eq(True).fillna(False).astype(bool)
    finished = counts["cases"].mask(flags["in_progress"] | flags["is_open"])
    rows = _test(counts.assign(cases=finished, excluded=flags["excluded"]), first, last, method)
    tested, flags = counts.loc[rows.index], flags.loc[rows.index]
    notes = np.array(
        [
            _note(of_test, of_figure, is_fallback=not method and used != "farrington")
            for used, of_test, of_figure in zip(
                rows["method"], rows["note"], tested["coded_note"].fillna(""), strict=True
            )
        ],
        dtype=object,
    )
    notes[flags["is_open"]] = _OPEN
    notes[flags["in_progress"]] = _IN_PROGRESS
    return rows.assign(cases=tested["cases"], note=notes)


def _test(counts: pd.DataFrame, first: date, last: date, method: str | None) -> pd.DataFrame:
    """A count without a denominator of its own is tested again, without the weeks from more or less of its region."""
    rows = coded_signals(counts, first, last, method=method)
    tested = counts.loc[rows.index]
    is_carried = (rows["offset_by"] == "sentinels") & np.isnan(tested.get("sentinels", np.nan))
    unscaled = tested[rows["alarm"].notna() & (rows["offset_by"].isna() | is_carried)]
    for coverage in unscaled["coverage"].unique():
        is_other = counts["coverage"].notna() & ~comparable(counts["coverage"], coverage)
        affected = unscaled[(unscaled["coverage"] == coverage) & unscaled["region"].isin(counts["region"][is_other])]
        if len(affected):
            own = counts.assign(excluded=counts["excluded"] | is_other)[counts["region"].isin(affected["region"])]
            again = coded_signals(own, first, last, method=method).loc[affected.index]
            again["note"] = np.where(again["alarm"].isna(), np.array(_OTHER_COVERAGE), again["note"])
            rows = pd.concat([rows.drop(again.index), again]).loc[rows.index]
    return rows


def _with_silent_weeks(reported: pd.DataFrame, first: date, last: date) -> pd.DataFrame:
    """Adds an empty row for each tested week in which a region that reported not long before has no figure."""
    days = reported["start_date"].to_numpy("datetime64[D]")
    starts = np.arange(np.datetime64(first - SILENT_WEEKS * WEEK), np.datetime64(last + WEEK), 7)
    recent = days >= starts[0]
    region, regions = pd.factorize(reported["region"][recent])
    latest = np.full((len(regions), len(starts)), -len(starts) - SILENT_WEEKS)
    week = (days[recent] - starts[0]).astype(int) // 7
    latest[region, week] = week
    silence = (np.arange(len(starts)) - np.maximum.accumulate(latest, axis=1))[:, SILENT_WEEKS:]
    region, week = np.nonzero((silence > 0) & (silence <= SILENT_WEEKS))
    silent = pd.DataFrame({"region": regions[region], "start_date": starts[SILENT_WEEKS + week]})
    return pd.concat([reported, silent], ignore_index=True) if len(silent) else reported.reset_index(drop=True)


@lru_cache(maxsize=1024)
def _note(of_test: Note | None, of_figure: str, *, is_fallback: bool) -> Note | None:
    """`of_figure` is the week's note in JSON, if it has one."""
    if of_test is None and is_fallback:
        of_test = _BY_DEFAULT
    return sentences(of_test, as_sentence(from_json(of_figure)) if of_figure else None)
