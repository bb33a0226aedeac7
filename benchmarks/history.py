"""A synthetic national history, written as ordinary input files."""

from collections.abc import Iterable
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from warehouse.demo import nation
from warehouse.dimensions.weeks import Calendar
from warehouse.store.sqltext import literal

LAST_YEAR = 2024
MISSED = 0.02


class History:
    """The demo's network, linked to one survey, reporting by sex and age."""

    def __init__(self, folder: Path, seed: int = 7) -> None:
        self.folder, self.rng = folder, np.random.default_rng(seed)
        self.land = nation.build(self.rng)
        self.sentinels = nation.choose_sentinels(self.land, self.rng, volunteers=True)

    def write(self, name: str, rows: pd.DataFrame) -> Path:
        path = self.folder / f"{name}.csv"
        duckdb.from_df(rows).query("rows", f"copy rows to {literal(str(path))}")
        return path

    def reference(self) -> list[Path]:
        frame = self.land.frame
        roster = frame.iloc[self.sentinels].assign(sentinel_id=nation.sentinel_ids(len(self.sentinels)))
        return [
            self.write("institutions", frame.assign(survey_year=2014)),
            self.write("sentinels", roster.drop(columns="outpatients")),
            self.write("populations", nation.populations(2015)),
        ]

    def reports(self, years: Iterable[int], disease: str = "influenza") -> pd.DataFrame:
        """Every disease is as common as influenza. Only the three pediatric types report the others."""
        parts, reporting = [], (self.land.kind[self.sentinels] < 3) | (disease == "influenza")
        for year in years:
            curve = nation.seasonal_curve(Calendar("iso").weeks_in(year), self.rng)
            cases, _ = nation.weekly_cases(self.land, self.sentinels, curve, self.rng)
            sent = (self.rng.random(cases.shape) >= MISSED) & reporting[:, None]
            parts.append(nation.report_rows(self.land, self.sentinels, cases, sent, self.rng).assign(year=year))
        rows = pd.concat(parts, ignore_index=True).assign(disease=disease)
        return rows[["sentinel_id", "disease", "year", "week", "sex", "age_group", "cases"]]

    def write_holding_back(self, name: str, rows: pd.DataFrame) -> tuple[Path, Path]:
        """The reports but for the very last week, and that week."""
        last = (rows["year"] == LAST_YEAR) & (rows["week"] == 52)
        return self.write(name, rows[~last]), self.write(f"{name}-last-week", rows[last])
