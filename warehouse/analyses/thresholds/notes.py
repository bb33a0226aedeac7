"""What to know before quoting a region's thresholds."""

import math
from collections import defaultdict
from functools import lru_cache

from analytics import mem
from warehouse.analyses.thresholds.seasons import Past
from warehouse.dimensions.weeks import Calendar
from warehouse.messages import some
from warehouse.store.week_table import WEEK, season_label

_UNITS = {
    "per_sentinel": "cases per sentinel",
    "per_100_visits": "cases per 100 visits",
    "per_100000": "cases per 100,000 people",
}


def describe(
    calendar: Calendar,
    unit: str,
    cover: float | None,
    used: list[Past],
    left_out: list[Past],
    figures: dict[str, float],
) -> str:
    if len(used) < mem.FEWEST_SEASONS:
        found = f"only {season_label(used[0].year)} is usable" if used else "there is no usable season"
        return " ".join(
            [f"No thresholds: they need {mem.FEWEST_SEASONS} earlier seasons, and {found}.", *_left_out(left_out)]
        )
    sentences = [
        *_cautions(calendar, [past.season for past in used if past.season], figures),
        *_partial(cover),
        f"In {_UNITS.get(unit, unit)}, from {season_label(used[0].year)} to {season_label(used[-1].year)}.",
        *_left_out(left_out),
    ]
    if touched := [season_label(past.year) for past in used if past.touches_exclusion]:
        sentences.append(f"Used whole, though partly excluded: {some(touched)}.")
    if filled := tuple((past.year, past.season.filled) for past in used if past.season and past.season.filled):
        sentences.append(f"Missing weeks filled in: {_spans(calendar, filled)}.")
    return " ".join(sentences)


def _partial(cover: float | None) -> list[str]:
    if cover is None or cover == 1:
        return []
    return [f"The cases come from {cover:.0%} of the region's parts; a week from more or fewer has no level."]


def _left_out(seasons: list[Past]) -> list[str]:
    by_reason = defaultdict(list)
    for past in seasons:
        by_reason[past.why_not].append(season_label(past.year))
    return [f"Left out ({reason}): {some(labels)}." for reason, labels in by_reason.items()]


def _cautions(calendar: Calendar, seasons: list[mem.Season], figures: dict[str, float]) -> list[str]:
    found = []
    if 2 * sum(season.percent < 50 for season in seasons) > len(seasons):
        found.append("No clear season: most years' epidemics hold under half of their cases, so levels say little.")
    elif 2 * sum(season.first == 0 or season.last == mem.WEEKS - 1 for season in seasons) >= len(seasons):
        found.append(
            f"Epidemics often run across week {calendar.season_start}, where seasons are cut, so levels are unsure."
        )
    if figures["medium"] < figures["epidemic"]:
        advice = "" if found else ": exclude any season that had no real epidemic"
        found.append(f"Medium lies below the epidemic threshold{advice}.")
    if any(map(math.isnan, figures.values())):
        found.append("A threshold is missing, since too few weeks lie before or after the epidemics.")
    return found


@lru_cache(maxsize=256)
def _spans(calendar: Calendar, filled: tuple[tuple[int, tuple[int, ...]], ...]) -> str:
    return calendar.spans([calendar.season(year).first + week * WEEK for year, weeks in filled for week in weeks])
