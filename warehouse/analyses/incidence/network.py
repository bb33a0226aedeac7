"""The frame and the sentinels, numbered for the estimators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.incidence.design import Design, Floats, Integers
from warehouse.dimensions.regions import Regions
from warehouse.store.database import Connection

STRATUM = ["region", "institution_type"]


class Surveys:
    """Every frame and sentinel in the warehouse. The views behind them are read once."""

    def __init__(self, connection: Connection, regions: Regions) -> None:
        self.regions = regions
        self.frame = connection.execute("from frame order by survey_year, region, institution_type").df()
        self.sentinels = connection.execute(
            """select survey_year, region, institution_type, sentinel_id, reporter_key, load_id,
                coalesce(outpatients, 0) as outpatients
            from sentinel_frame join reporter_sentinels using (sentinel_id) join reporters using (reporter_key)
            order by all"""
        ).df()
        self.groups: dict[str, str] = dict(
            connection.execute(
                "select institution_type, coalesce(expansion_group, institution_type) from institution_types"
                " order by all"
            ).fetchall()
        )
        self.types: dict[str, list[str]] = dict(
            connection.execute(
                "select disease, list(institution_type order by institution_type) from disease_types group by disease"
            ).fetchall()
        )
        self._in_force = {
            (top, year): survey for top, year, survey in connection.execute("from surveys_in_force").fetchall()
        }
        self.tops = sorted({top for top, _ in self._in_force})

    def in_force(self, top: str, year: int) -> int:
        return int(self._in_force[top, year])

    def under(self, rows: pd.DataFrame, top: str, disease: str) -> pd.DataFrame:
        inside = [region for region in self.regions.parents if self.regions.top(region) == top]
        return rows[rows["region"].isin(inside) & rows["institution_type"].isin(self.types[disease])]


@dataclass(frozen=True)
class Method:
    """One method's view of a network."""

    design: Design
    # The region and type of each of its strata, and which of them each stratum of the frame belongs to.
    strata: list[tuple[str, str]]
    merged: Integers

    def by_stratum(self, values: Floats) -> Floats:
        return np.bincount(self.merged, values, len(self.strata)).astype(float)


class Network:
    """The strata and sentinels of one disease under one top region, in all surveys."""

    def __init__(self, surveys: Surveys, disease: str, top: str, *, separate_types: bool = False) -> None:
        self.surveys, self.disease, self.top = surveys, disease, top
        frame, sentinels = (surveys.under(rows, top, disease) for rows in (surveys.frame, surveys.sentinels))
        self.strata = pd.concat([frame[STRATUM], sentinels[STRATUM]]).drop_duplicates().sort_values(STRATUM)
        self.strata["stratum"] = np.arange(len(self.strata))
        self.frame = frame.merge(self.strata, on=STRATUM)
        self.sentinels = sentinels.merge(self.strata, on=STRATUM)
        self.sentinels["member"] = self.sentinels.groupby(["stratum", "sentinel_id"]).ngroup()
        self.sentinels["class"] = self.sentinels["stratum"] * 2 + (self.sentinels["outpatients"] > 0)
        self.member_strata = self.sentinels.groupby("member")["stratum"].first().to_numpy(np.int64)
        self.methods = {
            "ratio": self._method("ratio", {}),
            "expansion": self._method("expansion", {} if separate_types else surveys.groups),
        }

    def _method(self, name: str, groups: dict[str, str]) -> Method:
        pairs = [(region, groups.get(kind, kind)) for region, kind in self.strata[STRATUM].itertuples(index=False)]
        strata, merged = _numbered(pairs)
        parents = self.surveys.regions.parents
        areas = _numbered([(region, "") for region, _ in strata])[1]
        pools = _numbered([(parents[region] or region, kind) for region, kind in strata])[1]
        return Method(Design(name, areas, pools, merged[self.member_strata]), strata, merged)

    @cached_property
    def regions(self) -> list[str]:
        """Those that hold a stratum, the top region first."""
        holding = {ancestor for region in self.strata["region"] for ancestor in self.surveys.regions.lineage(region)}
        return sorted(holding, key=lambda region: (region != self.top, region))

    def membership(self, method: str, regions: list[str]) -> Floats:
        lines = [self.surveys.regions.lineage(region) for region, _ in self.methods[method].strata]
        return np.array([[region in line for line in lines] for region in regions], dtype=float)

    def frame_column(self, survey_year: int, name: str) -> Floats:
        rows = self.frame[self.frame["survey_year"] == survey_year]
        values = np.zeros(len(self.strata))
        values[rows["stratum"]] = rows[name].to_numpy(float, na_value=np.nan)
        return values

    def outpatients(self, survey_year: int) -> Floats:
        rows = self.sentinels[self.sentinels["survey_year"] == survey_year]
        values = np.zeros(len(self.member_strata))
        values[rows["member"]] = rows["outpatients"]
        return values


def _numbered(pairs: list[tuple[str, str]]) -> tuple[list[tuple[str, str]], Integers]:
    numbers = {pair: number for number, pair in enumerate(sorted(set(pairs)))}
    return list(numbers), np.array([numbers[pair] for pair in pairs], dtype=np.int64)
