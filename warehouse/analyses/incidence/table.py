"""From arrays of estimates to the rows of `incidence_estimates`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from analytics.ages import ALL, UNKNOWN
from analytics.incidence import cautions
from analytics.incidence.arrays import Floats, divide
from analytics.incidence.fit import Estimates, Fault
from warehouse.analyses.incidence import notes
from warehouse.analyses.incidence.cover import Cover
from warehouse.analyses.incidence.domains import OTHER
from warehouse.analyses.incidence.doubts import Doubts
from warehouse.analyses.incidence.network import Era, Network
from warehouse.dimensions.populations import Populations
from warehouse.dimensions.weeks import Calendar, Period

Columns = dict[str, Any]
_CAUTIONS = np.array([cautions.sentence(code) for code in range(sum(cautions.Caution) + 1)], dtype=object)


@dataclass(frozen=True)
class Axes:
    """What the estimates are of."""

    method: str
    periods: Sequence[Period]
    regions: Sequence[str]
    domains: Sequence[tuple[str, str]]
    eras: Sequence[Era]
    weeks: int = 1
    remark: str = ""


class Tabulator:
    def __init__(self, network: Network, populations: Populations, calendar: Calendar, doubts: Doubts) -> None:
        self.network, self.populations, self.calendar, self.doubts = network, populations, calendar, doubts
        self._cover = cache(Cover)

    def _is_redrawn(self, axes: Axes, region: str) -> bool:
        return self.network.surveys.boundaries.is_redrawn(region, axes.eras[0].first, axes.eras[-1].first)

    def _persons(self, axes: Axes, covers: list[Cover], year: int) -> Floats:
        """By region and domain. A period whose frames cover different parts has no rate."""
        persons = np.full((len(axes.regions), len(axes.domains)), np.nan)
        for index, region in enumerate(axes.regions):
            parts, *others = (cover.populated(region) for cover in covers)
            if all(other == parts for other in others) and not self._is_redrawn(axes, region):
                persons[index] = [
                    sum(self.populations.of(part, year, *pair, on=axes.eras[0].first) for part in parts)
                    if pair[1] != OTHER
                    else 0
                    for pair in axes.domains
                ]
        return persons

    def columns(self, axes: Axes, figures: Estimates) -> Columns:
        covers = [self._cover(era) for era in axes.eras]
        doubts = self.doubts.counts(axes.periods, axes.regions, axes.method)
        in_frame = np.array([any(region in cover.surveyed for cover in covers) for region in axes.regions])
        shown = np.array([group != OTHER for _, group in axes.domains])
        time, region, domain = np.nonzero(
            (in_frame | (doubts[..., notes.DOUBTS.index(notes.NO_FRAME)] > 0))[..., None] & shown
        )

        years, place = np.unique([self.calendar.number(each.first)[0] for each in axes.periods], return_inverse=True)
        persons = np.array([self._persons(axes, covers, int(year)) for year in years])[place[time], region, domain]
        unknown, unknown_notes = _unknown_shares(axes.domains, figures.reported_cases)
        unsurveyed = np.array([any(name not in cover.surveyed for cover in covers) for name in axes.regions])
        hidden = np.where((unknown[time, region, domain] >= 1) | unsurveyed[region], np.nan, 1.0)
        values = {
            name: getattr(figures, name)[time, region, domain] * hidden
            for name in ("estimate", "se", "lower", "upper", "pooled_lower", "pooled_upper")
        }
        per_1000 = 1000 / np.where(persons > 0, persons, np.nan)

        has_group = np.array([UNKNOWN not in pair for pair in axes.domains])[domain]
        sentences = [
            self._region_notes(axes, figures, covers)[time, region],
            np.where(np.isnan(values["se"]), "", _CAUTIONS[figures.caution[time, region, domain]]),
            _doubt_notes(doubts)[time, region],
            unknown_notes[time, region, domain],
            np.where(
                (values["estimate"] == 0) & (values["se"] == 0) & (values["pooled_upper"] != 0), cautions.NO_CASES, ""
            ).astype(object),
            np.where(np.isnan(per_1000) & has_group & ~np.isnan(values["estimate"]), notes.NO_POPULATION, "").astype(
                object
            ),
        ]
        rows = list(zip(*sentences, strict=True))
        joined = {row: notes.join(*row) or None for row in set(rows)}

        def labels(texts: Sequence[str], at: Any) -> Any:
            return np.array(texts, dtype=object)[at]

        return {
            "disease": labels([self.network.disease], time * 0),
            "period_type": labels([period.kind for period in axes.periods], time),
            "period": labels([period.label for period in axes.periods], time),
            "start_date": np.array([period.first for period in axes.periods], dtype="datetime64[us]")[time],
            "end_date": np.array([period.end_date for period in axes.periods], dtype="datetime64[us]")[time],
            "region": labels(axes.regions, region),
            "sex": labels([sex for sex, _ in axes.domains], domain),
            "age_group": labels([group for _, group in axes.domains], domain),
            "method": labels([axes.method], time * 0),
            **values,
            "rate_per_1000": values["estimate"] * per_1000,
            "rate_per_1000_lower": values["lower"] * per_1000,
            "rate_per_1000_upper": values["upper"] * per_1000,
            "per_1000": per_1000,
            "too_short": figures.too_short[time, region, domain] & ~np.isnan(values["se"]),
            "reported_cases": np.maximum(figures.reported_cases[time, region, domain], 0).astype(np.int64),
            "sentinels": figures.sentinels[time, region].astype(np.int64),
            "weeks": np.full(len(time), axes.weeks),
            "borrowed_share": figures.borrowed_share[time, region],
            "note": np.array([joined[row] for row in rows], dtype=object),
        }

    def _frame_note(self, axes: Axes, covers: list[Cover], region: str) -> str:
        blanks = max(cover.blanks[region] for cover in covers) * (axes.method != "expansion")
        return notes.join(
            axes.remark,
            notes.of_cover([cover.parts(region) for cover in covers]),
            notes.REDRAWN * self._is_redrawn(axes, region),
            notes.of_carried([stratum for cover in covers for stratum in cover.carried[region]]),
            notes.of_blanks(blanks),
        )

    def _region_notes(self, axes: Axes, figures: Estimates, covers: list[Cover]) -> Any:
        view = self.network.methods[axes.method]
        texts = np.empty(figures.sentinels.shape, dtype=object)
        for index, region in enumerate(axes.regions):
            if not all(region in cover.surveyed for cover in covers):
                has_changed = any(region in era.tree.absent for era in axes.eras)
                texts[:, index] = notes.NOT_THERE if has_changed else notes.NOT_COVERED
                continue
            standing = self._frame_note(axes, covers, region)
            by_time = (
                figures.fault,
                figures.faulty_stratum,
                figures.borrowed_share,
                figures.lone_strata,
                figures.census_strata,
            )
            states = list(zip(*(values[:, index].tolist() for values in by_time), strict=True))
            written = {
                state: notes.join(
                    cautions.of_strata(state[0], view.name(state[1]), *state[2:]),
                    notes.UNLINKED.format(axes.method) * (axes.method != "expansion" and state[0] == Fault.NO_DONOR),
                    standing,
                )
                for state in set(states)
            }
            texts[:, index] = [written[state] for state in states]
        return texts


def _doubt_notes(doubts: Floats) -> Any:
    texts, doubted = np.full(doubts.shape[:2], "", dtype=object), doubts.any(axis=2)
    texts[doubted] = list(map(cache(notes.of_doubts), map(tuple, doubts[doubted].tolist())))
    return texts


def _unknown_shares(domains: Sequence[tuple[str, str]], cases: Floats) -> tuple[Floats, Any]:
    """For each figure by sex or age, the share of reported cases that cannot be placed, and a sentence on it."""
    shares, texts = np.zeros(cases.shape), np.full(cases.shape, "", dtype=object)
    for what, known in {"sex": (True, False), "age": (False, True), "sex or age": (True, True)}.items():
        placed = [
            index
            for index, pair in enumerate(domains)
            if UNKNOWN not in pair and tuple(part != ALL for part in pair) == known
        ]
        if placed:
            share = np.clip(divide(cases[..., 0] - cases[..., placed].sum(axis=2), cases[..., 0]), 0, 1)
            sentences = np.array([notes.of_unknowns(value, what) for value in share.ravel().tolist()], dtype=object)
            shares[..., placed], texts[..., placed] = share[..., None], sentences.reshape(*share.shape, 1)
    # Totals by sex and by age both count such a case, and the cell of unknown sex and age takes it off again.
    overlapping = [index for index, pair in enumerate(domains) if UNKNOWN in pair and ALL not in pair]
    is_negative = (cases[..., overlapping] < 0).any(axis=2, keepdims=True)
    shares[..., overlapping] = is_negative
    texts[..., overlapping] = np.where(is_negative, notes.NOT_CROSSED, "")
    return shares, texts


def to_frame(pieces: Sequence[Columns]) -> pd.DataFrame:
    return pd.DataFrame({name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]})
