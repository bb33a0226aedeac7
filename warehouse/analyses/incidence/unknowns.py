"""Reported cases of unknown sex or age, which a figure by sex or age leaves out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from analytics.ages import ALL, UNKNOWN
from analytics.incidence.arrays import Flags, Floats, divide
from warehouse.analyses.incidence import notes

# Whether the domains of each breakdown tell the sexes apart, and whether the ages.
_BREAKDOWNS = {notes.SEX: (True, False), notes.AGE: (False, True), notes.SEX_OR_AGE: (True, True)}


@dataclass(frozen=True)
class Unknowns:
    # By period, region and domain.
    prevent_estimate: Flags
    notes: NDArray[np.object_]


def unknowns(domains: Sequence[tuple[str, str]], cases: Floats) -> Unknowns:
    """`cases` are by period, region and domain. The first domain is the total."""
    found = Unknowns(np.zeros(cases.shape, dtype=bool), np.full(cases.shape, None, dtype=object))
    for trait, breakdown in _BREAKDOWNS.items():
        if known := _known_domains(domains, breakdown):
            share = np.clip(divide(cases[..., 0] - cases[..., known].sum(axis=2), cases[..., 0]), 0, 1)[..., None]
            found.prevent_estimate[..., known] = share >= 1
            found.notes[..., known] = np.vectorize(partial(notes.of_unknowns, trait=trait), [object])(share)
    # Totals by sex and by age both count such a case, and the cell of unknown sex and age takes it off again.
    crossed = [place for place, domain in enumerate(domains) if UNKNOWN in domain and ALL not in domain]
    is_not_crossed = (cases[..., crossed] < 0).any(axis=2, keepdims=True)
    found.prevent_estimate[..., crossed] = is_not_crossed
    found.notes[..., crossed] = np.where(is_not_crossed, np.array(notes.NOT_CROSSED), np.array(None))
    return found


def _known_domains(domains: Sequence[tuple[str, str]], breakdown: tuple[bool, bool]) -> list[int]:
    return [
        place
        for place, (sex, age_group) in enumerate(domains)
        if UNKNOWN not in (sex, age_group) and (sex != ALL, age_group != ALL) == breakdown
    ]
