"""The tree of regions, and codes as a user types them."""

from collections import defaultdict
from functools import cached_property

from warehouse.dimensions.text import tidy
from warehouse.dimensions.vocabulary import Vocabulary
from warehouse.errors import TeitenError
from warehouse.store.database import Connection


class Regions:
    def __init__(self, connection: Connection) -> None:
        self.parents: dict[str, str | None] = dict(
            connection.execute("select region, parent from regions order by all").fetchall()
        )

    def lineage(self, region: str) -> list[str]:
        """The region and its ancestors, nearest first."""
        line = [region]
        while (parent := self.parents.get(line[-1])) and parent not in line:
            line.append(parent)
        return line

    def top(self, region: str) -> str:
        return self.lineage(region)[-1]

    @cached_property
    def leaves(self) -> dict[str, set[str]]:
        """The smallest regions inside each region."""
        inside = defaultdict(set)
        for leaf in self.parents.keys() - set(self.parents.values()):
            for ancestor in self.lineage(leaf):
                inside[ancestor].add(leaf)
        return inside

    def outermost(self, regions: list[str]) -> list[str]:
        """Those of the regions that lie in none of the others."""
        return sorted(region for region in set(regions) if not set(self.lineage(region)[1:]) & set(regions))


def code_of(connection: Connection, kind: str, text: str) -> str:
    """The code of a region or disease, given in any spelling that an input file may use."""
    try:
        return Vocabulary(connection, kind).read(tidy(str(text)))
    except ValueError as error:
        raise TeitenError(f'"{text}" {str(error).partition(" Correct it")[0]}') from None
