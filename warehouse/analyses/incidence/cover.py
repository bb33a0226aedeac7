"""What a survey covers of each region."""

from collections import defaultdict

from warehouse.analyses.incidence.network import Network


class Cover:
    def __init__(self, network: Network, survey_year: int) -> None:
        self._tree, frame = network.surveys.regions, network.frame
        by_region = frame[frame["survey_year"] == survey_year].groupby("region")["blank_outpatients"].sum()
        # By region that holds a stratum: its institutions without an outpatient count, and its surveyed parts.
        self.blanks: dict[str, int] = defaultdict(int)
        self._surveyed: dict[str, list[str]] = defaultdict(list)
        for region, blanks in by_region.items():
            for ancestor in self._tree.lineage(str(region)):
                self.blanks[ancestor] += int(blanks)
                self._surveyed[ancestor].append(str(region))
        self._leaves = {leaf for region in by_region.index for leaf in self._tree.leaves[str(region)]}

    def leaves(self, region: str) -> int:
        """How many of its smallest regions are covered."""
        return len(self._tree.leaves[region] & self._leaves)

    def populated(self, region: str) -> list[str]:
        """The regions whose people a rate is per: the region itself, unless the frame covers only part of it."""
        whole = self.leaves(region) == len(self._tree.leaves[region])
        return [region] if whole or region not in self._surveyed else self._tree.outermost(self._surveyed[region])
