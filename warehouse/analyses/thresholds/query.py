"""A season's thresholds in each region, from the seasons before it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from analytics import mem
from warehouse.analyses.series.exclusions import Exclusions
from warehouse.analyses.series.reading import nothing_reported, weekly_series
from warehouse.analyses.thresholds import notes
from warehouse.analyses.thresholds.seasons import CASES, Past, Series, excluded_weeks
from warehouse.dimensions.weeks import Calendar, calendar_of
from warehouse.errors import TeitenError
from warehouse.store.database import Connection
from warehouse.store.week_table import season_label

COLUMNS = ("region", "season", *mem.THRESHOLDS, "seasons_used", "note")


@dataclass(frozen=True)
class Baseline:
    """The seasons that the thresholds rest on, and those among or after them that were passed over."""

    unit: str
    # For cases, the share of the region that they come from.
    coverage: float | None
    used: list[Past]
    left_out: list[Past]


def thresholds(
    connection: Connection, disease: str, season: str | int, *, region: str | None, exclusions: bool
) -> pd.DataFrame:
    calendar = calendar_of(connection)
    year = _first_year(calendar, season)
    excluded = Exclusions(connection, honoured=exclusions)
    found = read(connection, [disease], calendar.season(year).last, excluded, region=region)
    if not (rows := [row(calendar, series, year) for series in found]):
        raise nothing_reported(disease, region, f" up to {season_label(year)}")
    return pd.DataFrame(rows)[list(COLUMNS)]


def _first_year(calendar: Calendar, season: str | int) -> int:
    """A season that lies mostly in one year, as in the southern hemisphere, may be named by that year."""
    period = calendar.parse(season)
    if period.kind == "season" or (period.kind == "year" and calendar.season_start <= 26):
        return int(period.label[:4])
    example = season_label(calendar.season_year(period.last))
    raise TeitenError(f'"{season}" is not a season. Write one like {example}.')


def read(
    connection: Connection, diseases: Iterable[str], last: date, exclusions: Exclusions, *, region: str | None = None
) -> Iterator[Series]:
    """Each disease's and region's series, up to the week that starts on `last`."""
    calendar = calendar_of(connection)
    for disease, rows in weekly_series(
        connection, dict.fromkeys(diseases, (date.min, last)), exclusions, region=region
    ):
        finished = {name: rows[name].mask(rows["in_progress"] | rows["is_open"]) for name in ("cases", "rate")}
        yield from _series_in(disease, rows.assign(**finished), calendar, exclusions)


def _series_in(disease: str, found: pd.DataFrame, calendar: Calendar, exclusions: Exclusions) -> Iterator[Series]:
    days = found["start_date"].to_numpy("datetime64[D]")
    years = range(calendar.season_year(days.min().item()), calendar.season_year(days.max().item()) + 1)
    firsts = np.array([calendar.season(year).first for year in years], dtype="datetime64[D]")
    season = np.searchsorted(firsts, days, side="right") - 1
    week = (days - firsts[season]).astype(int) // 7
    unit, units = pd.factorize(found["rate_unit"])
    cases, rate, coverage = (
        found[name].to_numpy(dtype=float, na_value=np.nan) for name in ("cases", "rate", "coverage")
    )

    def by_season(rows: Any, values: Any) -> Any:
        """Seasons by weeks. A 53rd week falls off the end."""
        table = np.full((len(years), mem.WEEKS + 1), np.nan)
        table[season[rows], week[rows]] = values[rows]
        return table[:, : mem.WEEKS]

    groups: dict[Any, Any] = found.groupby("region").indices
    for place, rows in sorted(groups.items()):
        figures = {
            str(units[each]): by_season(rows[unit[rows] == each], rate) for each in set(unit[rows].tolist()) - {-1}
        }
        periods = tuple(each for each in exclusions.of(disease) if place in each.regions)
        yield Series(
            disease,
            place,
            years,
            {years[each] for each in set(season[rows].tolist())},
            dict(sorted(figures.items())) | {CASES: by_season(rows, cases)},
            by_season(rows, coverage),
            excluded_weeks(calendar, years, periods),
        )


def row(calendar: Calendar, series: Series, year: int) -> dict[str, Any]:
    """A row of the table `thresholds`, for the season that starts in `year`."""
    baseline = _baseline(series, year)
    seasons = [past.season for past in baseline.used if past.season]
    values = mem.from_seasons(seasons) if len(seasons) >= mem.FEWEST_SEASONS else (math.nan,) * len(mem.THRESHOLDS)
    figures = dict(zip(mem.THRESHOLDS, values, strict=True))
    return {
        "disease": series.disease,
        "region": series.region,
        "season": season_label(year),
        **figures,
        "seasons_used": len(seasons),
        "graded_on": baseline.unit if len(seasons) >= mem.FEWEST_SEASONS else None,
        "cover": baseline.coverage if len(seasons) >= mem.FEWEST_SEASONS else None,
        "note": notes.describe(calendar, baseline.unit, baseline.coverage, baseline.used, baseline.left_out, figures),
    }


def _baseline(series: Series, year: int) -> Baseline:
    """On the rate that the latest earlier season has, if enough seasons have it; else on cases."""
    earlier = sorted((each for each in series.reported if each < year), reverse=True)
    tried = []
    for unit in dict.fromkeys([series.unit_of(earlier[0]) if earlier else CASES, CASES]):
        baseline = Baseline(unit, series.latest_coverage(earlier) if unit == CASES else None, [], [])
        for past in (series.past(unit, baseline.coverage, each) for each in earlier):
            (baseline.used if past.season else baseline.left_out).insert(0, past)
            if len(baseline.used) == mem.MOST_SEASONS:
                break
        if len(baseline.used) >= mem.FEWEST_SEASONS:
            return baseline
        tried.append(baseline)
    return max(tried, key=lambda baseline: len(baseline.used))
