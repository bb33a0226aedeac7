"""A disease's recent weeks, nowcast from the issues that the warehouse keeps."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics import nowcast as method
from analytics.notes import Note
from warehouse.analyses.series.reading import chosen, nothing_reported
from warehouse.store.database import Connection
from warehouse.store.sqltext import literal, query, rows_query
from warehouse.store.week_table import WEEK

COLUMNS = ("region", "period", "lag", "reported", "nowcast", "lower", "upper", "note")
# Revisions are learnt from the weeks of the last two years, which bridges a summer without issues.
LOOK_BACK = 104 * WEEK
_IN_PROGRESS = Note("no_nowcast.in_progress", "No nowcast: the week is still in progress.")
_TOO_OLD = Note(
    "no_nowcast.too_old",
    "No nowcast: the latest issue came {weeks} weeks or more after this week, so its count is taken as final.",
    weeks=method.LAGS,
)
_FIGURES = ["nowcast", "lower", "upper"]


@dataclass(frozen=True)
class Issues:
    """When a disease's weeks from `first` on were issued. `any_reissued` says if any was on more than one day."""

    disease: str
    first: date
    latest_week: date
    days: list[date]
    any_reissued: bool
    load_ids: list[int]
    digest: int

    def lag(self, start: date) -> int:
        return ((self.days[-1] - start).days - 6) // 7

    @property
    def first_shown(self) -> date:
        """The oldest week whose lag is nowcast; the latest week if even that is older."""
        return self.latest_week - max(method.LAGS - 1 - max(self.lag(self.latest_week), -1), 0) * WEEK


def nowcast(connection: Connection, disease: str, *, region: str | None) -> pd.DataFrame:
    rows = nowcasts(connection, issues_of(connection, [disease]))
    if len(rows) and region:
        rows = rows[rows["region"] == region]
    if rows.empty:
        raise nothing_reported(disease, region, " with a count in its latest weeks")
    return rows[list(COLUMNS)].reset_index(drop=True)


def issues_of(connection: Connection, diseases: Iterable[str] | None = None) -> list[Issues]:
    """A load that has been replaced is part of the history."""
    found = connection.execute(
        f"""with latest as (
            select disease, max(start_date) as latest_week, latest_week - {LOOK_BACK.days} as first
            from weekly_series where {chosen(diseases)} and cases is not null group by disease
        ), issued_weeks as (
            select disease, start_date, load_weeks.load_id, known_issues.issued, replaced_on
            from load_weeks join known_issues
                on load_weeks.load_id = known_issues.load_id and load_weeks.issued is not distinct from row_issued
        )
        select disease, first, latest_week, list(distinct issued order by issued),
            count(distinct (start_date, issued)) > count(distinct start_date),
            list(distinct load_id order by load_id), sum(hash(load_id, start_date, issued, replaced_on))
        from latest join issued_weeks using (disease) where start_date >= first group by all order by disease"""
    ).fetchall()
    return [Issues(*row) for row in found]


def nowcasts(connection: Connection, diseases: list[Issues]) -> pd.DataFrame:
    """Rows of the table `nowcasts`. A region that has a count in any of the recent weeks has a row in each."""
    if not diseases:
        return pd.DataFrame()
    spans = rows_query(
        {"disease": "varchar", "first": "date", "last": "date", "issued": "date"},
        [(each.disease, each.first_shown, each.latest_week, each.days[-1]) for each in diseases],
    )
    rows = connection.execute(
        f"""with spans as ({spans}), counts as (
            select disease, region, start_date, cases, in_progress from weekly_series join spans using (disease)
            where {chosen(each.disease for each in diseases)} and cases is not null and start_date >= first
                and start_date >= {literal(min(each.first_shown for each in diseases))}
        ), wanted as (
            select disease, region, period, start_date, issued, floor((issued - end_date) / 7)::int as lag
            from (select distinct disease, region from counts) join spans using (disease)
            join weeks on start_date between first and last
        )
        select wanted.*, cases as reported, coalesce(in_progress, false) as in_progress
        from wanted left join counts using (disease, region, start_date) order by disease, region, start_date"""
    ).df()
    rows = rows.assign(**dict.fromkeys(_FIGURES, float("nan"))).astype({"reported": "Int64"})
    rows["note"] = _obstacles(rows)
    for issues in diseases:
        wanted = rows.index[(rows["disease"] == issues.disease) & rows["note"].isna()]
        if not issues.any_reissued:
            rows.loc[wanted, "note"] = np.full(len(wanted), method.NEVER_REVISED)
        elif len(wanted):
            figures = _figures(connection, issues).reindex(
                pd.MultiIndex.from_frame(rows.loc[wanted, ["region", "start_date"]])
            )
            for name in (*_FIGURES, "note"):
                rows.loc[wanted, name] = figures[name].to_numpy()
    return rows


def _obstacles(rows: pd.DataFrame) -> NDArray[np.object_]:
    """For each row, the reason why it can have no nowcast, or None."""
    notes = np.full(len(rows), None, dtype=object)
    notes[rows["lag"] >= method.LAGS] = _TOO_OLD
    notes[rows["in_progress"] | (rows["lag"] < 0)] = _IN_PROGRESS
    notes[rows["reported"].isna()] = method.NOT_REPORTED
    return notes


def _figures(connection: Connection, issues: Issues) -> pd.DataFrame:
    """By region and start_date."""
    text = query(Path(__file__).with_name("revisions.sql"), disease=issues.disease, first=issues.first)
    revisions = connection.execute(text).df()
    series = revisions.groupby("series").agg(region=("region", "first"), is_sum=("is_sum", "all"))
    found = method.coded_nowcast(
        revisions.assign(region=revisions["series"]), issue_days=issues.days, sums=series.index[series["is_sum"]]
    ).dropna(subset="reported")
    keys = [found["region"].map(series["region"]), pd.to_datetime(found["week_ending"]) - pd.Timedelta(days=6)]
    return found.set_index(keys)
