"""The population in force for a region, year, sex and age group."""

import math
from collections import defaultdict

from analytics import ages
from analytics.ages import ALL, UNKNOWN
from warehouse.store.database import Connection

# By sex, then age group.
Cells = dict[str, dict[str, float]]


class Populations:
    """A figure is NaN unless the cells that were loaded add up to exactly the group asked for."""

    def __init__(self, connection: Connection) -> None:
        self._sources: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        self._cells: dict[tuple[str, int], Cells] = defaultdict(lambda: defaultdict(dict))
        self._load_ids: dict[tuple[str, int], int] = {}
        self._known: dict[tuple[str, int | None, str, str], float] = {}
        rows = connection.execute(
            "select region, year, sex, age_group, population, load_id from populations"
        ).fetchall()
        for region, year, sex, age_group, population, load_id in rows:
            self._cells[region, year][sex][age_group] = math.nan if population is None else population
            self._load_ids[region, year] = load_id
        for region, year, source in (
            connection.execute("from population_sources order by all").fetchall() if rows else ()
        ):
            self._sources[region][year].append(source)

    def year_in_force(self, region: str, year: int) -> int | None:
        years = self._sources[region]
        return max((known for known in years if known <= year), default=min(years, default=None))

    def _in_force(self, region: str, year: int) -> list[tuple[str, int]]:
        known = self.year_in_force(region, year)
        return [] if known is None else [(source, known) for source in self._sources[region][known]]

    def provenance(self, region: str, year: int) -> list[tuple[str, int, int]]:
        """The region, year and load of the rows behind a figure."""
        return [(*source, self._load_ids[source]) for source in self._in_force(region, year)]

    def age_groups(self, region: str, year: int) -> list[str]:
        return ages.known(
            group
            for source in self._in_force(region, year)
            for by_age in self._cells[source].values()
            for group in by_age
        )

    def of(self, region: str, year: int, sex: str = ALL, age_group: str = ALL) -> float:
        key = (region, self.year_in_force(region, year), sex, age_group)
        if key not in self._known:
            sources = [] if UNKNOWN in (sex, age_group) else self._in_force(region, year)
            self._known[key] = (
                sum(_persons(self._cells[source], sex, age_group) for source in sources) if sources else math.nan
            )
        return self._known[key]


def _persons(cells: Cells, sex: str, age_group: str) -> float:
    sexes = list(cells) if sex == ALL else [sex]
    inside = {
        (one, group): persons
        for one in sexes
        for group, persons in cells.get(one, {}).items()
        if age_group == ALL or (group != UNKNOWN and ages.overlap(age_group, group))
    }

    def is_whole(one: str) -> bool:
        # A cell of unknown age is the remainder of a total, so it vouches for all ages.
        groups = [group for other, group in inside if other == one]
        return UNKNOWN in groups or ages.tile("0+" if age_group == ALL else age_group, groups) is not None

    whole = is_whole(sex) if sex != ALL else is_whole(UNKNOWN) or (is_whole("male") and is_whole("female"))
    nests = age_group == ALL or not ages.straddling(age_group, (group for _, group in inside))
    return float(sum(inside.values())) if whole and nests else math.nan
