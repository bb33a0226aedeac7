"""What the frame of one era covers of each region."""

from collections import defaultdict

from warehouse.analyses.incidence.network import Era


class Cover:
    def __init__(self, era: Era) -> None:
        self._tree = era.tree
        # By region that holds a stratum: its surveyed parts, its institutions without an outpatient count, and the
        # survey and name of each stratum that is left on an earlier survey.
        self.surveyed: dict[str, set[str]] = defaultdict(set)
        self.blanks: dict[str, int] = defaultdict(int)
        self.carried: dict[str, list[tuple[int, str]]] = defaultdict(list)
        columns = ["lineage", "institution_type", "blank_outpatients", "is_carried", "survey_year"]
        for lineage, kind, blanks, is_carried, survey in era.frame[columns].itertuples(index=False):
            for ancestor in lineage:
                self.surveyed[ancestor].add(lineage[0])
                self.blanks[ancestor] += blanks
                self.carried[ancestor] += [(survey, f"{lineage[0]} {kind}")] * is_carried
        self._leaves = {leaf for region in set(era.frame["region"]) for leaf in self._tree.leaves[region]}

    def parts(self, region: str) -> tuple[int, int]:
        """How many of its smallest regions are covered, and how many it has. One that has ended is its own."""
        leaves = self._tree.leaves[region]
        return (len(leaves & self._leaves), len(leaves)) if leaves else (int(region in self.surveyed), 1)

    def populated(self, region: str) -> list[str]:
        """The regions whose people a rate is per: the region itself, unless the frame covers only part of it."""
        covered, parts = self.parts(region)
        whole = covered == parts or region not in self.surveyed
        return [region] if whole else self._tree.outermost(list(self.surveyed[region]))
