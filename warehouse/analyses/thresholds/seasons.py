"""Which of a series' seasons can be a baseline, and the epidemic in each."""

import statistics
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from analytics import mem
from warehouse.analyses.series import Exclusion, cover_alike
from warehouse.dimensions.weeks import Calendar

CASES = "cases"
# Many networks report only from October to April.
FEWEST_WEEKS = 24
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Past:
    """An earlier season, or why it is no baseline."""

    year: int
    season: mem.Season | None
    why_not: str = ""
    # Whether it is used whole although a long exclusion reaches into it.
    touches_exclusion: bool = False


@lru_cache(maxsize=64)
def excluded_weeks(calendar: Calendar, years: range, exclusions: tuple[Exclusion, ...]) -> tuple[Flags, Flags]:
    """By season and week: whether it lies in an exclusion of more than a year, and whether in a shorter one."""
    firsts = np.array([calendar.season(year).first for year in years], dtype="datetime64[D]")
    starts = firsts[:, None] + 7 * np.arange(mem.WEEKS)
    long, short = np.zeros((2, *starts.shape), dtype=bool)
    for each in exclusions:
        is_long = (each.last - each.first).days > 7 * mem.WEEKS
        (long if is_long else short)[(starts >= np.datetime64(each.first)) & (starts <= np.datetime64(each.last))] = (
            True
        )
    return long, short


@dataclass
class Series:
    """One disease in one region. `cover`, and `figures` for each unit, have a row a season and a column a week."""

    disease: str
    region: str
    years: range
    reported: set[int]
    figures: dict[str, NDArray[np.float64]]
    cover: NDArray[np.float64]
    excluded: tuple[Flags, Flags]
    _past: dict[tuple[str, float | None, int], Past] = field(default_factory=dict)

    @cached_property
    def _weeks_known(self) -> dict[str, list[int]]:
        return {unit: (~np.isnan(values)).sum(axis=1).tolist() for unit, values in self.figures.items()}

    def unit_of(self, year: int) -> str:
        """The unit of the rate that most of the season's weeks have, else cases."""
        weeks = {unit: known[self.years.index(year)] for unit, known in self._weeks_known.items()}
        return next(unit for unit in weeks if 2 * weeks[unit] > max(weeks.values()) or unit == CASES)

    def latest_cover(self, years: list[int]) -> float | None:
        """That of the first of these seasons that can be a baseline."""
        covers = ((year, self._cover_of(year)) for year in years)
        return next((cover for year, cover in covers if self.past(CASES, cover, year).season), None)

    def _cover_of(self, year: int) -> float:
        """The share of the region that the cases of the season's usual week come from."""
        weeks = self.cover[self.years.index(year)]
        return float(statistics.median_high(weeks[~np.isnan(weeks)].tolist() or [1.0]))

    def past(self, unit: str, cover: float | None, year: int) -> Past:
        """With a `cover`, weeks from more or less of the region count as missing."""
        if (unit, cover, year) not in self._past:
            self._past[unit, cover, year] = self._judge(unit, cover, year)
        return self._past[unit, cover, year]

    def _judge(self, unit: str, cover: float | None, year: int) -> Past:
        """A season goes if more than half of it is excluded. A long exclusion stands for whole seasons, so those at
        its ends stay as they are. A short one takes its own weeks out, and the whole season if it holds the peak.
        """
        place = self.years.index(year)
        values, long, short = self.figures[unit][place], self.excluded[0][place], self.excluded[1][place]
        if 2 * np.count_nonzero(long | short) > mem.WEEKS:
            return Past(year, None, "excluded")
        if self._weeks_known[unit][place] < FEWEST_WEEKS:
            return Past(year, None, f"figures for under {FEWEST_WEEKS} weeks")
        if cover is not None:
            values = np.where(cover_alike(self.cover[place], cover), values, np.nan)
            if np.count_nonzero(~np.isnan(values)) < FEWEST_WEEKS:
                return Past(year, None, "other parts reported")
        if not (values > 0).any():
            return Past(year, None, "no cases")
        if short.any():
            if short[np.nanargmax(values)]:
                return Past(year, None, "peak excluded")
            values = np.where(short, np.nan, values)
        return Past(year, mem.timing(values), touches_exclusion=bool(long.any()))
