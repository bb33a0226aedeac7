"""Testing some weeks of some diseases, in every region that reports them."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from analytics.signals import METHODS
from analytics.signals import signals as test
from analytics.signals.series import DENOMINATORS
from warehouse.analyses.series import (
    HAS_FIGURE,
    Exclusion,
    Exclusions,
    chosen,
    cover_alike,
    in_batches,
    nothing_reported,
)
from warehouse.dimensions.weeks import Period, calendar_of
from warehouse.errors import TeitenError
from warehouse.messages import count
from warehouse.store.database import Connection
from warehouse.store.sqltext import within
from warehouse.store.week_table import WEEK

COLUMNS = ("disease", "region", "period", "method", "cases", "expected", "upper", "alarm", "note")
# Farrington's five years and its window, and the year before them, which shows that a series reaches back so far.
LOOK_BACK = (6 * 52 + 5) * WEEK
# A series is listed, as not assessed, for this many weeks after its last figure.
SILENT_WEEKS = 26
# Published rates pin the sentinels down to a range. Its middle serves if the top is at most this times the bottom.
_NARROW = 1.1
_BY_DEFAULT = "Farrington lacks a baseline. EARS knows no seasons, so a usual seasonal rise can raise an alarm."
_OTHER_COVER = "Not assessed: earlier weeks' cases come from more or fewer of the region's parts."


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
    shown.attrs = {"summary": _summary(rows), "alarms_by_chance": float(rows["chance"].sum())}
    return shown


def _method(name: str | None) -> str | None:
    plain = None if name is None else name.strip().lower().removeprefix("ears").lstrip(" -_")
    if plain is not None and plain not in METHODS:
        raise TeitenError(f'"{name}" is not a method for signals. Choose one of {", ".join(METHODS)}.')
    return plain


def _weeks_to_test(
    connection: Connection, disease: str | None, region: str | None, period: Period | None
) -> dict[str, tuple[date, date]]:
    """Without a period, the latest whole week of each disease that is still reported, and any week in progress."""
    found = connection.execute(
        f"""select disease, min(start_date), max(start_date) filter (not in_progress), max(start_date)
        from area_weekly where {chosen([disease] if disease else None, region)} and {HAS_FIGURE} group by disease"""
    ).fetchall()
    if period:
        spans = {
            name: (max(first, period.first), min(last + SILENT_WEEKS * WEEK, period.last))
            for name, first, _, last in found
        }
        return {name: (first, last) for name, (first, last) in spans.items() if first <= last}
    newest = max((last for *_, last in found), default=date.min)
    return {name: (whole or last, last) for name, _, whole, last in found if newest - last <= SILENT_WEEKS * WEEK}


def _summary(rows: pd.DataFrame) -> str:
    first, last = rows["period"].iloc[[0, -1]]
    tests, by_chance = int(rows["alarm"].count()), rows["chance"].sum()
    sentences = [
        f"{first if first == last else f'{first} to {last}'}: {count(int(rows['alarm'].sum()), 'alarm')}"
        f" in {count(tests, 'test')}."
    ]
    if tests:
        sentences.append(f"Chance alone would raise about {by_chance:{'.2g' if by_chance < 10 else ',.0f'}}.")
    if offsets := [f"{name} in {number:,}" for name, number in rows["offset_by"].value_counts().items()]:
        sentences.append(f"The baseline was scaled by {' and by '.join(offsets)}.")
    if untested := len(rows) - tests:
        sentences.append(f"Not assessed: {untested:,}.")
    return " ".join(sentences)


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
    wanted = " or ".join(
        f"({chosen(same, region)} and {within(first - LOOK_BACK, last)})"
        for first, last in set(weeks.values())
        if (same := [disease for disease in weeks if weeks[disease] == (first, last)])
    )
    batches = in_batches(
        connection,
        f"""select disease, region, start_date, cases::double as cases, visits::double as visits,
            catchment::double as catchment, coalesce(own.sentinels, implied.sentinels)::double as sentinels,
            in_progress, note, cover
        from (from area_weeks where ({wanted}) and {HAS_FIGURE}) own
        left join (
            select disease, region, start_date, (fewest_sentinels + most_sentinels) / 2 as sentinels
            from implied_sentinels
            where ({wanted}) and most_sentinels <= {_NARROW} * fewest_sentinels and {bool(offset)}
        ) implied using (disease, region, start_date)""",
    )
    unused = [] if offset else list(DENOMINATORS)
    tables = [
        _assess(reported, *weeks[str(disease)], exclusions.of(str(disease)), method).assign(disease=disease)
        for found in batches
        for disease, reported in found.drop(columns=unused).groupby("disease")
    ]
    if not tables:
        return pd.DataFrame()
    rows, calendar = pd.concat(tables, ignore_index=True), calendar_of(connection)
    labels = {start: calendar.label(start.date()) for start in rows["start_date"].drop_duplicates()}
    verdicts = rows["alarm"].map({True: "alarm", False: "no alarm"}).fillna("not assessed")
    return rows.assign(period=rows["start_date"].map(labels), verdict=verdicts).astype({"cases": "Int64"})


def _assess(
    reported: pd.DataFrame, first: date, last: date, exclusions: list[Exclusion], method: str | None
) -> pd.DataFrame:
    counts = _with_silent_weeks(reported, first, last)
    in_progress = counts["in_progress"].eq(True).fillna(False).to_numpy(dtype=bool)
    excluded = np.zeros(len(counts), dtype=bool)
    for each in exclusions:
        during = counts["start_date"].between(pd.Timestamp(each.first), pd.Timestamp(each.last))
        excluded |= (during & counts["region"].isin(each.regions)).to_numpy()
    rows = _test(counts.assign(cases=counts["cases"].mask(in_progress), excluded=excluded), first, last, method)
    tested = counts.loc[rows.index]
    rows["cases"] = tested["cases"]
    rows["note"] = [
        _note(*each, is_stand_in=method is None and used != "farrington")
        for used, *each in zip(rows["method"], rows["note"], tested["note"], in_progress[rows.index], strict=True)
    ]
    return rows


def _test(counts: pd.DataFrame, first: date, last: date, method: str | None) -> pd.DataFrame:
    """A count without a denominator of its own is tested again, without the weeks from more or less of its region."""
    rows = test(counts, first, last, method=method)
    tested = counts.loc[rows.index]
    is_carried = (rows["offset_by"] == "sentinels") & np.isnan(tested.get("sentinels", np.nan))
    unscaled = tested[rows["alarm"].notna() & (rows["offset_by"].isna() | is_carried)]
    for cover in unscaled["cover"].unique():
        is_other = counts["cover"].notna() & ~cover_alike(counts["cover"], cover)
        doubtful = unscaled[(unscaled["cover"] == cover) & unscaled["region"].isin(counts["region"][is_other])]
        if len(doubtful):
            own = counts.assign(excluded=counts["excluded"] | is_other)[counts["region"].isin(doubtful["region"])]
            again = test(own, first, last, method=method).loc[doubtful.index]
            again["note"] = again["note"].mask(again["alarm"].isna(), _OTHER_COVER)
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


def _note(of_test: object, of_figure: object, in_progress: bool, *, is_stand_in: bool) -> str | None:
    if in_progress:
        return "Not assessed: the week is still in progress."
    sentences = [of_test if isinstance(of_test, str) else _BY_DEFAULT if is_stand_in else ""]
    if isinstance(of_figure, str):
        sentences.append(f"{of_figure[0].upper()}{of_figure[1:].rstrip('.')}.")
    return " ".join(sentences).strip() or None
