"""Age-spline fits: made from a study's cases, and stored for SQL and BI tools."""

import json
from dataclasses import asdict, dataclass

import pandas as pd

from analytics.notes import Note, plural, sentences
from analytics.regression import Fit, coded_regress
from warehouse.analyses import studies
from warehouse.analyses.imprinting import circulation
from warehouse.analyses.models import TABLES
from warehouse.store.database import Connection
from warehouse.store.rows import append
from warehouse.store.sqltext import literal


@dataclass(frozen=True)
class Model:
    study: str
    outcome: str
    subtype: str | None = None
    constrained: bool = False
    same_subtype: bool = False
    without: tuple[str, ...] = ()
    seed: int = 0

    @classmethod
    def from_json(cls, text: str) -> "Model":
        fields = json.loads(text)
        return cls(**fields | {"without": tuple(fields["without"])})

    @property
    def name(self) -> str:
        words = [self.study, self.outcome, self.subtype]
        if self.constrained:
            words.append("constrained")
        if self.same_subtype:
            words.append("same-subtype")
        words += [f"without-{name}" for name in self.without]
        if self.seed:
            words.append(f"seed-{self.seed}")
        return " ".join(filter(None, words))

    def fit(self, connection: Connection) -> Fit:
        cases = studies.rows_of(connection, "model_cases", self.study).rename(columns={"influenza_season": "season"})
        numbered = cases["region"] + " row " + (cases["position"] + 1).astype(str)
        cases["case_id"] = cases["case_id"].astype(object).fillna(numbered)
        histories = circulation.histories(connection, cases["region"].unique())
        has_circulation = any(len(rows) for history in histories.values() for rows in history)
        return coded_regress(
            cases,
            self.outcome,
            subtype=self.subtype,
            constrained=self.constrained,
            circulation=histories if has_circulation else None,
            same_subtype=self.same_subtype,
            without=self.without,
            seed=self.seed,
        )

    def store(self, connection: Connection, fit: Fit | Note) -> None:
        """`fit` is the result, or the reason why there is none."""
        for table in TABLES:
            connection.execute(f"delete from {table} where fit = {literal(self.name)}")
        row: dict[str, object] = {
            "study": self.study,
            "response": self.outcome,
            "subtype": self.subtype,
            "constrained": self.constrained,
            "options": json.dumps(asdict(self)),
            "note": fit,
        }
        if isinstance(fit, Fit):
            row |= {
                "link": fit.link,
                "rows_used": fit.rows_used,
                "rows_left_out": int(fit.left_out["rows"].sum()),
                "interaction_statistic": fit.interaction_statistic,
                "interaction_p_value": fit.interaction_p_value,
                "note": sentences(*notes_of(fit)),
            }
            for table, rows in zip(TABLES[1:], (fit.terms, fit.age_curve, fit.models), strict=True):
                append(connection, table, rows.assign(fit=self.name))
        append(connection, "model_fits", pd.DataFrame([row]).assign(fit=self.name))


def notes_of(fit: Fit) -> list[Note]:
    return [*(_left_out(rows, reason) for reason, rows in fit.left_out.values), *fit.notes]


def _left_out(cases: int, reason: Note) -> Note:
    return plural(
        "model.left_out",
        "Left out {number:,} case: {reason}.",
        "Left out {number:,} cases: {reason}.",
        cases,
        reason=reason,
    )
