"""The frames that `burden` takes, checked and laid out as one array of weeks for each age group."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics._columns import Flags, Floats, amounts, require
from analytics.ages import UNKNOWN
from analytics.errors import AnalysisError
from analytics.notes import Note, listed

_COUNTS = ("cases", "tested", "positive")


@dataclass(frozen=True)
class WeeklyCounts:
    """One age group's counts by week. The last place of each array is for an unknown week."""

    labels: Sequence[str]
    cases: Floats
    tested: Floats
    positive: Floats
    notified: Floats
    unreported: Flags  # weeks in which no age group has a row of notifications
    has_notifications: bool

    @property
    def dated(self) -> Flags:
        return np.arange(len(self.cases)) < len(self.cases) - 1

    @property
    def counted(self) -> Flags:
        """The places whose cases stand for all: the known weeks, or the unknown one if it has every case."""
        return self.dated if self.cases[:-1].any() else ~self.dated

    def name(self, which: Flags) -> Note:
        labels = sorted(self.labels[place] for place in np.flatnonzero(which).tolist())
        if len(labels) <= 3:
            return listed(labels)
        return Note("burden.many_weeks", "{number} weeks ({weeks}, ...)", number=len(labels), weeks=listed(labels[:3]))

    def onset_notes(self) -> list[Note]:
        if not self.cases[-1]:
            return []
        if not self.cases[:-1].any():
            return [Note("burden.no_onsets", "no case has an onset date, so the pooled fractions are used throughout")]
        undated, cases = self.cases[-1], self.cases.sum()
        return [
            Note(
                "burden.scaled_up",
                "scaled up for {undated:.0f} of {cases:.0f} cases without an onset date",
                undated=undated,
                cases=cases,
            )
        ]


@dataclass(frozen=True)
class Survey:
    """The illnesses that households reported, and how many of them led to a visit."""

    label: Hashable
    illnesses: float
    visits: float

    @property
    def relative_error(self) -> float:
        share = (self.visits + 0.5) / (self.illnesses + 1)
        return math.sqrt((1 - share) / self.visits)


def read_populations(populations: Mapping[str, float]) -> dict[str, float]:
    people = {group: math.nan if pd.isna(size) else float(size) for group, size in populations.items()}
    for group, size in people.items():
        if size < 0 or math.isinf(size):
            raise AnalysisError(f"The population of age group {group} is {size:g}. Give 0 or more, or NaN if unknown.")
    return people


def read_weeks(
    weeks: pd.DataFrame, notified: pd.DataFrame | None, groups: list[str]
) -> tuple[dict[str, WeeklyCounts], WeeklyCounts]:
    """The weeks of each group, with `unknown` last if it has anyone, and the weeks of all ages together."""
    require(weeks, "weeks", ("age_group", "week", *_COUNTS))
    cases, tested, positive = counts = np.array([amounts(weeks, column, whole=True) for column in _COUNTS])
    wrong = ~((positive <= tested) & (tested <= cases))
    if wrong.any():
        row = int(np.argmax(wrong))
        raise AnalysisError(
            f"Age group {weeks['age_group'].iloc[row]}, week {weeks['week'].iloc[row]} has {cases[row]:g} cases, "
            f"{tested[row]:g} tested and {positive[row]:g} positive. Give all three, each at most the one before."
        )
    frames = {"weeks": weeks}
    if notified is not None:
        require(notified, "notified", ("age_group", "week", "notified"))
        if notified["week"].isna().any():
            raise AnalysisError("A row of `notified` has no week. Notifications are weekly; give each its week.")
        frames["notified"] = notified
    seen = dict.fromkeys(week for frame in frames.values() for week in frame["week"].tolist())
    places = {week: place for place, week in enumerate(week for week in seen if not pd.isna(week))}
    names = [*groups, UNKNOWN]

    table = np.zeros((4, len(names), len(places) + 1))
    rows, columns = _cells(weeks, "weeks", names, places)
    table[:3, rows, columns] = counts
    reported = np.zeros(table.shape[1:], dtype=bool)
    if notified is not None:
        cells = _cells(notified, "notified", names, places)
        table[3][cells], reported[cells] = amounts(notified, "notified"), True
        dated = reported[:, :-1].any(axis=0)
        if dated.any() and table[0, :, :-1].any() and not table[0, :, :-1][:, dated].any():
            raise AnalysisError(
                f"No notified week, such as {list(places)[int(np.argmax(dated))]!r}, is an onset week of the cases, "
                f"such as {next(iter(places))!r}. Give both for the same period, with weeks written the same way."
            )
    labels = [*map(str, places), "an unknown week"]
    unreported = np.append(~reported[:, :-1].any(axis=0), False)

    def series(values: Floats, has_notifications: bool) -> WeeklyCounts:
        return WeeklyCounts(labels, values[0], values[1], values[2], values[3], unreported, has_notifications)

    by_group = {name: series(table[:, row], bool(reported[row].any())) for row, name in enumerate(names)}
    if not table[:, -1].any():
        del by_group[UNKNOWN]
    return by_group, series(table.sum(axis=1), bool(reported.any()))


def read_surveys(care: pd.DataFrame, groups: list[str]) -> dict[str, Survey]:
    """The survey row of each group that has one. Patients of unknown age get the sum of the distinct rows."""
    require(care, "care", ("age_group", "illnesses", "visits"))
    _rows(care, "care", [*groups, UNKNOWN])
    labels = care["survey_group"] if "survey_group" in care.columns else care["age_group"]
    surveys: dict[str, Survey] = {}
    distinct: dict[Hashable, Survey] = {}
    columns = care["age_group"], labels, amounts(care, "illnesses").tolist(), amounts(care, "visits").tolist()
    for group, label, illnesses, visits in zip(*columns, strict=True):
        survey = Survey(group if pd.isna(label) else label, illnesses, visits)
        if group in surveys:
            raise AnalysisError(f"`care` has the age group {group} more than once. Add its rows up first.")
        if visits > illnesses:
            raise AnalysisError(
                f"The survey has {visits:g} visits for {illnesses:g} illnesses at age {group}. "
                "`visits` counts the illnesses that led to a visit; check that the columns are not swapped."
            )
        if not math.isnan(illnesses + visits) and distinct.setdefault(survey.label, survey) != survey:
            raise AnalysisError(f"The rows of survey_group {label} differ. Give one label to one row of the survey.")
        surveys[group] = survey
    rows = distinct.values()
    surveys.setdefault(UNKNOWN, Survey(UNKNOWN, sum(row.illnesses for row in rows), sum(row.visits for row in rows)))
    return surveys


def _rows(frame: pd.DataFrame, name: str, groups: list[str]) -> list[int]:
    given = frame["age_group"].tolist()
    for group in dict.fromkeys(given):
        if group not in groups:
            raise AnalysisError(
                f"`{name}` has the age group {group}, which is not one of {', '.join(groups)}. "
                "Regroup the rows, or add the group to `populations`; `all` is summed for you."
            )
    return [groups.index(group) for group in given]


def _cells(
    frame: pd.DataFrame, name: str, groups: list[str], places: Mapping[Hashable, int]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    rows = np.array(_rows(frame, name, groups), dtype=np.intp)
    columns = np.array([places.get(week, len(places)) for week in frame["week"].tolist()], dtype=np.intp)
    repeated = pd.Index(rows * (len(places) + 1) + columns).duplicated()
    if repeated.any():
        row = frame.iloc[int(np.argmax(repeated))]
        raise AnalysisError(f"`{name}` has age group {row['age_group']}, week {row['week']} twice. Add them up first.")
    return rows, columns
