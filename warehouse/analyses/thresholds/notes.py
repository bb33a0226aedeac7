"""What to know before quoting a region's thresholds. Notes of the kind `baseline` say only how they were made."""

import math
from collections import defaultdict
from functools import lru_cache

from analytics import mem
from analytics.notes import Note, listed, sentences
from warehouse.analyses.thresholds.seasons import CASES, Past
from warehouse.dimensions.weeks import Calendar
from warehouse.store.week_table import WEEK, season_label

_UNITS = {
    CASES: Note("unit.cases", "cases"),
    "per_sentinel": Note("unit.per_sentinel", "cases per sentinel"),
    "per_100_visits": Note("unit.per_100_visits", "cases per 100 visits"),
    "per_100000": Note("unit.per_100000", "cases per 100,000 people"),
}
_NO_SEASON = Note(
    "thresholds.no_clear_season",
    "No clear season: most years' epidemics hold under half of their cases, so levels say little.",
)
_LOW_MEDIUM = Note("thresholds.low_medium", "Medium lies below the epidemic threshold.")
_LOW_MEDIUM_WITH_REMEDY = Note(
    "thresholds.low_medium_remedy",
    "Medium lies below the epidemic threshold: exclude any season that had no real epidemic.",
)
_ONE_MISSING = Note(
    "thresholds.one_missing", "A threshold is missing, since too few weeks lie before or after the epidemics."
)


def describe(
    calendar: Calendar,
    unit: str,
    coverage: float | None,
    used: list[Past],
    left_out: list[Past],
    figures: dict[str, float],
) -> Note | None:
    if len(used) < mem.FEWEST_SEASONS:
        return sentences(_too_few(used), *_left_out(left_out))
    first, last = season_label(used[0].year), season_label(used[-1].year)
    notes = [
        *_warnings(calendar, [past.season for past in used if past.season], figures),
        _partial(coverage),
        Note("baseline.seasons", "In {unit}, from {first} to {last}.", unit=_UNITS[unit], first=first, last=last),
        *_left_out(left_out),
    ]
    if touched := [season_label(past.year) for past in used if past.touches_exclusion]:
        notes.append(
            Note(
                "baseline.partly_excluded", "Used whole, though partly excluded: {seasons}.", seasons=listed(touched, 5)
            )
        )
    if filled := tuple((past.year, past.season.filled) for past in used if past.season and past.season.filled):
        notes.append(_filled(calendar, filled))
    return sentences(*notes)


def _too_few(used: list[Past]) -> Note:
    found = Note("season.none_usable", "there is no usable season")
    if used:
        found = Note("season.one_usable", "only {season} is usable", season=season_label(used[0].year))
    return Note(
        "thresholds.too_few_seasons",
        "No thresholds: they need {fewest} earlier seasons, and {found}.",
        fewest=mem.FEWEST_SEASONS,
        found=found,
    )


def _partial(coverage: float | None) -> Note | None:
    if coverage is None or coverage == 1:
        return None
    return Note(
        "thresholds.partial_coverage",
        "The cases come from {share:.0%} of the region's parts; a week from more or fewer has no level.",
        share=coverage,
    )


def _left_out(seasons: list[Past]) -> list[Note]:
    by_reason = defaultdict(list)
    for past in seasons:
        by_reason[past.why_not].append(season_label(past.year))
    return [
        Note("baseline.left_out", "Left out ({reason}): {seasons}.", reason=reason, seasons=listed(labels, 5))
        for reason, labels in by_reason.items()
    ]


def _warnings(calendar: Calendar, seasons: list[mem.Season], figures: dict[str, float]) -> list[Note]:
    found = []
    if 2 * sum(season.percent < 50 for season in seasons) > len(seasons):
        found.append(_NO_SEASON)
    elif 2 * sum(season.first == 0 or season.last == mem.WEEKS - 1 for season in seasons) >= len(seasons):
        found.append(
            Note(
                "thresholds.cut_epidemics",
                "Epidemics often run across week {week}, where seasons are cut, so levels are unsure.",
                week=calendar.season_start,
            )
        )
    if figures["medium"] < figures["epidemic"]:
        found.append(_LOW_MEDIUM if found else _LOW_MEDIUM_WITH_REMEDY)
    if any(map(math.isnan, figures.values())):
        found.append(_ONE_MISSING)
    return found


@lru_cache(maxsize=256)
def _filled(calendar: Calendar, filled: tuple[tuple[int, tuple[int, ...]], ...]) -> Note:
    starts = [calendar.season(year).first + week * WEEK for year, weeks in filled for week in weeks]
    return Note("baseline.filled", "Missing weeks filled in: {weeks}.", weeks=calendar.spans(starts))
