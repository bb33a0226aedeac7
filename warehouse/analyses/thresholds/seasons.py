"""Which of a series' seasons can be a baseline, and the epidemic in each."""

import statistics
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from analytics import mem
from analytics.notes import Note
from warehouse.analyses.series.exclusions import Exclusion
from warehouse.analyses.series.reading import comparable
from warehouse.dimensions.weeks import Calendar

CASES = "cases"
# Many networks report only from October to April.
FEWEST_WEEKS = 24
Flags = NDArray[np.bool_]
_EXCLUDED = Note("season.excluded", "excluded")
_PEAK_EXCLUDED = Note("season.peak_excluded", "peak excluded")
_TOO_SHORT = Note("season.too_short", "figures for under {weeks} weeks", weeks=FEWEST_WEEKS)
_OTHER_COVERAGE = Note("season.other_coverage", "other parts reported")
_NO_CASES = Note("season.no_cases", "no cases")


@dataclass(frozen=True)
class Past:
    """An earlier season, or why it is no baseline."""

    year: int
    season: mem.Season | None
    why_not: Note | None = None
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
    """One disease in one region. `coverage`, and `figures` for each unit, have a row a season and a column a week."""

    disease: str
    region: str
    years: range
    reported: set[int]
    figures: dict[str, NDArray[np.float64]]
    coverage: NDArray[np.float64]
    excluded: tuple[Flags, Flags]
    _past: dict[tuple[str, float | None, int], Past] = field(default_factory=dict)

    @cached_property
    def _weeks_known(self) -> dict[str, list[int]]:
        return {unit: (~np.isnan(values)).sum(axis=1).tolist() for unit, values in self.figures.items()}

    def unit_of(self, year: int) -> str:
        """The unit of the rate that most of the season's weeks have, else cases."""
        weeks = {unit: known[self.years.index(year)] for unit, known in self._weeks_known.items()}
        return next(unit for unit in weeks if 2 * weeks[unit] > max(weeks.values()) or unit == CASES)

    def latest_coverage(self, years: list[int]) -> float | None:
        """That of the first of these seasons that can be a baseline."""
        coverages = ((year, self._coverage_of(year)) for year in years)
        return next((coverage for year, coverage in coverages if self.past(CASES, coverage, year).season), None)

    def _coverage_of(self, year: int) -> float:
        """The share of the region that the cases of the season's usual week come from."""
        weeks = self.coverage[self.years.index(year)]
        return float(statistics.median_high(weeks[~np.isnan(weeks)].tolist() or [1.0]))

    def past(self, unit: str, coverage: float | None, year: int) -> Past:
        """With a `coverage`, weeks from more or less of the region count as missing."""
        if (unit, coverage, year) not in self._past:
            self._past[unit, coverage, year] = self._judge(unit, coverage, year)
        return self._past[unit, coverage, year]

    def _judge(self, unit: str, coverage: float | None, year: int) -> Past:
        """A season goes if more than half of it is excluded. A long exclusion stands for whole seasons, so those at
        its ends stay as they are. A short one takes its own weeks out, and the whole season if it holds the peak.
        """
        place = self.years.index(year)
        values, long, short = self.figures[unit][place], self.excluded[0][place], self.excluded[1][place]
        if 2 * np.count_nonzero(long | short) > mem.WEEKS:
            return Past(year, None, _EXCLUDED)
        if self._weeks_known[unit][place] < FEWEST_WEEKS:
            return Past(year, None, _TOO_SHORT)
        if coverage is not None:
            values = np.where(comparable(self.coverage[place], coverage), values, np.nan)
            if np.count_nonzero(~np.isnan(values)) < FEWEST_WEEKS:
                return Past(year, None, _OTHER_COVERAGE)
        if not (values > 0).any():
            return Past(year, None, _NO_CASES)
        if short.any():
            if short[np.nanargmax(values)]:
                return Past(year, None, _PEAK_EXCLUDED)
            values = np.where(short, np.nan, values)
        return Past(year, mem.timing(values), touches_exclusion=bool(long.any()))
