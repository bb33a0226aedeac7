"""The share of each sex and age group that a vaccine protects."""

import math
from collections.abc import Sequence

from analytics import ages
from warehouse.dimensions.populations import Populations
from warehouse.errors import TeitenError
from warehouse.store.database import Connection
from warehouse.store.sqltext import literal


class Protection:
    """From the nearest region that has figures for the disease."""

    def __init__(self, connection: Connection, disease: str, lineage: Sequence[str], populations: Populations) -> None:
        self.region, self.populations = lineage[0], populations
        self.rows: list[tuple[str, str, int | None, float]] = connection.execute(
            f"""select sex, replace(age_group, 'all', '0+'), year, coverage * efficacy from vaccination
            where disease = {literal(disease)} and region in {literal(lineage)} and age_group != 'unknown'
            qualify rank() over (order by list_position({literal(lineage)}, region)) = 1"""
        ).fetchall()
        if not self.rows:
            raise TeitenError(
                f"There is no vaccination coverage for {disease} in {self.region}. Load a file of vaccination."
            )

    def share(self, sex: str, group: str, year: int) -> float:
        if group == ages.UNKNOWN:
            return math.nan
        group = "0+" if group == ages.ALL else group

        def precedence(row: tuple[str, str, int | None, float]) -> tuple[bool, int, int]:
            """A sex's own row, then the latest year not after this one, then an undated row, then the earliest."""
            dated = row[2]
            return row[0] == sex, *((1, 0) if dated is None else (2, dated) if dated <= year else (0, -dated))

        shares = {row[1]: row[3] for row in sorted(self.rows, key=precedence) if row[0] in (sex, ages.ALL)}
        parts = ages.standing_for(group, shares)
        if len(parts) < 2:
            return shares[parts[0]] if parts else math.nan
        persons = [self.populations.of(self.region, year, sex, part) for part in parts]
        return sum(shares[part] * size for part, size in zip(parts, persons, strict=True)) / (sum(persons) or math.nan)
