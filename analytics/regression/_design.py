"""The model matrix."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analytics._columns import Flags, Floats
from analytics.notes import Note, listed
from analytics.regression._rows import SUBTYPES, Sample
from analytics.regression._spline import KNOT, AgeBasis

_VACCINATED = ("no", "yes", "unknown")


@dataclass
class DesignMatrix:
    """Named columns, in the order in which they keep their place when some are aliased."""

    columns: dict[str, Floats | Flags] = field(default_factory=dict)
    covariate: dict[str, str] = field(default_factory=dict)  # of each column
    # Sets of rows that a combination of columns other than age and protection singles out.
    cells: list[Flags] = field(default_factory=list)
    term_notes: dict[str, Note] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    age_basis: AgeBasis | None = None

    def add(self, covariate: str, term: str, values: Floats | Flags) -> None:
        self.columns[term], self.covariate[term] = values, covariate

    def terms(self, *, without: Collection[str] = ()) -> list[str]:
        return [term for term, covariate in self.covariate.items() if covariate not in without]

    def matrix(self, terms: list[str]) -> Floats:
        return np.array([self.columns[term] for term in terms], dtype=float).T


def build(sample: Sample, constrained: bool) -> DesignMatrix:
    rows, covariates = sample.rows, sample.covariates
    outcome = rows["outcome"].to_numpy(dtype=float)
    everyone = np.ones(len(rows), dtype=bool)
    design = DesignMatrix()
    design.add("intercept", "intercept", everyone)
    if "country" in covariates:
        _add_factor(design, "country", _levels(rows["country"], "country[{}]"), outcome)

    blocks = {"": everyone}
    if constrained:
        labels = "subtype[" + rows["subtype"].astype(str) + "]"
        if "season" in covariates:
            labels += ":season[" + rows["season"].astype(str) + "]"
        levels = _levels(labels, "{}")
        _add_factor(design, "season", levels, outcome)
        blocks = {f"{term}:": members for term, members in levels.items()}
    elif "season" in covariates:
        _add_factor(design, "season", _levels(rows["season"], "season[{}]"), outcome)
    if "vaccinated" in covariates:
        _add_vaccination(design, rows, blocks)

    for name in ("antiviral", "underlying_condition"):
        if name in covariates:
            present = (rows[name] == 1).to_numpy()
            design.add(name, name, present)
            design.cells += [present, ~present]
    if "age" in covariates:
        _add_age(design, rows["age"].to_numpy(dtype=float))
    if "protection" in covariates:
        protection = rows["protection"].to_numpy(dtype=float)
        design.add("protection", "protection", protection)
        if constrained:
            design.add("interaction", "subtype:protection", protection * (rows["subtype"] == SUBTYPES[1]).to_numpy())
    return design


def _levels(values: "pd.Series[str]", pattern: str) -> dict[str, Flags]:
    codes, levels = pd.factorize(values.astype(str), sort=True)
    return {pattern.format(level): codes == code for code, level in enumerate(levels)}


def _add_factor(design: DesignMatrix, covariate: str, levels: dict[str, Flags], outcome: Floats) -> None:
    # Against a level whose outcome never varies, no other level would have a finite odds ratio.
    reference = next((term for term, members in levels.items() if np.ptp(outcome[members])), next(iter(levels)))
    design.notes.append(Note("model.reference", "The reference level is {level}.", level=reference))
    _add_contrasts(design, covariate, levels, reference)


def _add_contrasts(design: DesignMatrix, covariate: str, levels: dict[str, Flags], reference: str) -> None:
    design.cells += levels.values()
    for term, members in levels.items():
        if term != reference:
            design.add(covariate, term, members)


def _add_vaccination(design: DesignMatrix, rows: pd.DataFrame, blocks: dict[str, Flags]) -> None:
    """An effect of vaccination within each block of rows: all of them, or each subtype and season."""
    statuses = {status: (rows["vaccinated"] == status).to_numpy() for status in _VACCINATED}
    empty = []
    for prefix, block in blocks.items():
        cells = {f"{prefix}vaccinated[{status}]": block & has for status, has in statuses.items() if has.any()}
        levels = {term: members for term, members in cells.items() if members.any()}
        empty += [term for term in cells if term not in levels]
        reference, *others = levels
        _add_contrasts(design, "vaccinated", levels, reference)
        if not reference.endswith("[no]"):
            note = Note("term.all_vaccinated", "compared with {level}, as nobody is unvaccinated", level=reference)
            design.term_notes |= dict.fromkeys(others, note)
    if empty:
        design.notes.append(Note("model.empty_cells", "Empty cells have no term: {terms}.", terms=listed(empty)))


def _add_age(design: DesignMatrix, age: Floats) -> None:
    basis = design.age_basis = AgeBasis(float(age.min()), float(age.max()))
    for term, values in basis.columns(age).items():
        design.add("age", term, values)
    if not basis.is_spline:
        design.notes.append(
            Note(
                "model.straight_line",
                "The knot at {knot:g} is not inside the ages, {youngest:g} to {oldest:g},"
                " so age enters as a straight line, per year.",
                knot=KNOT,
                youngest=basis.youngest,
                oldest=basis.oldest,
            )
        )
