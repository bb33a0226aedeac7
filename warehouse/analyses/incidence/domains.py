"""The sexes and age groups that a period is broken down by."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from analytics import ages
from analytics.ages import ALL, UNKNOWN
from warehouse.dimensions.age_groups import require_nesting

SEXES = ("male", "female", UNKNOWN)
# Ages that lie outside every group asked for. They count in totals, and are not shown.
OTHER = "other"


@dataclass(frozen=True)
class Domains:
    """Every sex by every age group, `all` first in both. Where reports tell no sexes or ages, `all` is alone."""

    sexes: tuple[str, ...] = (ALL,)
    age_groups: tuple[str, ...] = (ALL,)

    @classmethod
    def of(cls, cells: dict[tuple[str, str], bool], asked: Sequence[str] | None = None) -> "Domains":
        """`cells` says of each reported sex and age group whether it has a case."""
        reported = ages.known(group for _, group in cells)
        groups = ages.disjoint(asked) if asked else ages.common(reported)
        require_nesting(groups, reported, "reports")
        with_cases = [cell for cell, has_cases in cells.items() if has_cases]
        has_sexes = any(sex != UNKNOWN for sex, _ in cells)
        if not has_sexes and not reported:
            return cls()
        sexes = SEXES if any(sex == UNKNOWN for sex, _ in with_cases) else SEXES[:2]
        unknown = [UNKNOWN] * any(group == UNKNOWN for _, group in with_cases)
        return cls((ALL, *sexes), (ALL, *groups, *unknown, *[OTHER] * bool(asked)))

    def __len__(self) -> int:
        return len(self.sexes) * len(self.age_groups)

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return list(product(self.sexes, self.age_groups))

    def sex_number(self, sex: str) -> int:
        return self.sexes.index(sex) * len(self.age_groups) if sex in self.sexes else 0

    def age_number(self, reported: str) -> int:
        for number, group in enumerate(self.age_groups[1:], 1):
            if group in (reported, OTHER) or (UNKNOWN not in (group, reported) and ages.contains(group, reported)):
                return number
        return 0
