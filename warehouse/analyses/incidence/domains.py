"""The sexes and age groups that a period is broken down by."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from analytics import ages
from analytics.ages import ALL, UNKNOWN
from analytics.incidence.arrays import Floats
from warehouse.dimensions.age_groups import require_nesting

SEXES = ("male", "female", UNKNOWN)
# Ages that lie outside every group asked for. They count in totals, and are not shown.
OTHER = "other"


@dataclass(frozen=True)
class Domains:
    """Every sex by every age group, `all` first in both. Where reports give no sexes or ages, `all` is alone."""

    sexes: tuple[str, ...] = (ALL,)
    age_groups: tuple[str, ...] = (ALL,)

    @classmethod
    def of(cls, cells: dict[tuple[str, str], bool], asked: Sequence[str] | None = None) -> "Domains":
        """`cells` maps each reported sex and age group to whether it has a case."""
        reported = ages.known(group for _, group in cells)
        groups = ages.disjoint(asked) if asked else ages.common(reported)
        require_nesting(groups, reported, "reports")
        with_cases = [cell for cell, has_cases in cells.items() if has_cases]
        has_sexes = any(sex != UNKNOWN for sex, _ in cells)
        if not has_sexes and not reported:
            return cls()
        sexes = SEXES if any(sex == UNKNOWN for sex, _ in with_cases) else SEXES[:2]
        age_groups = [ALL, *groups]
        if any(group == UNKNOWN for _, group in with_cases):
            age_groups.append(UNKNOWN)
        if asked:
            age_groups.append(OTHER)
        return cls((ALL, *sexes), tuple(age_groups))

    def __len__(self) -> int:
        return len(self.sexes) * len(self.age_groups)

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return list(product(self.sexes, self.age_groups))

    def number(self, sex: str, reported: str) -> int:
        """The place in `pairs` of a sex and the age group that contains a reported one; 0 if either has none."""
        age = self.age_number(reported)
        if sex not in self.sexes or (reported != ALL and not age):
            return 0
        return self.sexes.index(sex) * len(self.age_groups) + age

    def of_cells(self, cells: Sequence[tuple[int, str, str]]) -> Floats:
        """From each cell's number, sex and age group: by cell and domain, 1 where the one counts in the other."""
        counts_in = np.zeros((max(cell for cell, _, _ in cells) + 1, len(self)))
        for cell, sex, group in cells:
            counts_in[cell, [0, self.number(sex, ALL), self.number(ALL, group), self.number(sex, group)]] = 1
        return counts_in

    def age_number(self, reported: str) -> int:
        """The place in `age_groups` of the one that contains a reported group; 0 if none does."""
        if reported in self.age_groups:
            return self.age_groups.index(reported)
        for number, group in enumerate(self.age_groups[1:], 1):
            if group == OTHER or (UNKNOWN not in (group, reported) and ages.contains(group, reported)):
                return number
        return 0
