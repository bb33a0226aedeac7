"""The arithmetic behind `suppressed_counts`: narrows each unknown count by its report's totals.

Each count lies between a low and a high bound, which the totals narrow. It is known when the two are equal.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from analytics import ages
from analytics.ages import ALL, UNKNOWN

# A sex and an age group.
Cell = tuple[str, str]


class _Sum(NamedTuple):
    total: int
    parts: tuple[int, ...]
    # A group such as 65+ equals its parts. Any other total may also hold people of unknown sex or age.
    is_subtotal: bool


@lru_cache(maxsize=1 << 16)
def infer_counts(cells: tuple[Cell, ...], counts: tuple[int | None, ...]) -> list[tuple[int, int, bool]]:
    """The index and value of each unknown count that gets one, and whether it is imputed. -5 means `<5`."""
    sums = _sums(cells, tuple(count is None for count in counts))
    suppressed = {index: -count - 1 for index, count in enumerate(counts) if count is not None and count < 0}
    bounds = _Bounds(counts, suppressed, sums)
    bounds.infer()
    imputed = [index for index in suppressed if bounds.is_unknown(index)]
    subtotals = [each for each in sums if each.is_subtotal and bounds.allow(each)]
    if len({cell[0] == ALL for cell in cells if _are_known(cell)}) > 1:
        # Imputed counts that fill a sex's subtotal could overfill an age group's total, so they need only fit in it.
        bounds.sums = [each._replace(is_subtotal=False) for each in sums]
    for index in sorted(imputed, key=lambda index: -_depth(cells)[index]):  # Totals first, since they bound the rest.
        bounds.fix(index, suppressed[index] // 2)
    if imputed:
        bounds.infer()
    blanks = [index for index, count in enumerate(counts) if count is None and not bounds.is_unknown(index)]
    found = [*suppressed, *(index for index in blanks if bounds.low[index])]
    # Imputed counts may fall short of a subtotal. It is set to their sum, so that the file is not refused for it.
    for total, parts, _ in sorted(subtotals, key=lambda each: _depth(cells)[each.total]) if imputed else ():
        if (added := sum(bounds.low[part] for part in parts)) != bounds.low[total]:
            bounds.low[total] = added
            found.append(total)
            imputed.append(total)
    return [(index, int(bounds.low[index]), index in imputed) for index in dict.fromkeys(found)]


class _Bounds:
    def __init__(self, counts: tuple[int | None, ...], suppressed: dict[int, int], sums: list[_Sum]) -> None:
        self.sums, self.suppressed = sums, suppressed
        self.low: list[float] = [max(count or 0, 0) for count in counts]
        self.high: list[float] = [
            suppressed.get(index, math.inf if count is None else count) for index, count in enumerate(counts)
        ]

    def is_unknown(self, index: int) -> bool:
        return self.low[index] < self.high[index]

    def allow(self, one: _Sum) -> bool:
        """Whether the parts can add up to exactly the total."""
        least, most = (sum(bound[part] for part in one.parts) for bound in (self.low, self.high))
        return least <= self.high[one.total] and self.low[one.total] <= most

    def fix(self, index: int, value: float) -> None:
        """As near to the value as the bounds allow."""
        self.low[index] = self.high[index] = min(max(value, self.low[index]), self.high[index])
        self._narrow()

    def infer(self) -> None:
        self._narrow()
        while self._infer_one():
            pass

    def _infer_one(self) -> bool:
        for total, parts, _ in self.sums:
            left = [part for part in parts if self.is_unknown(part)]
            if left and not self.is_unknown(total) and sum(self.high[part] for part in parts) == self.low[total]:
                self.fix(left[0], self.high[left[0]])
                return True
            if not left and self.is_unknown(total) and total in self.suppressed and self._has_all_parts(total):
                self.fix(total, self.low[total])
                return True
        return False

    def _has_all_parts(self, total: int) -> bool:
        return not any(self.is_unknown(part) for each in self.sums if each.total == total for part in each.parts)

    def _narrow(self) -> None:
        """No part exceeds what the others leave of its total, and no total is below its parts."""
        low, high, before = self.low, self.high, None
        while before != (now := (low[:], high[:])):
            before = now
            for total, parts, is_subtotal in self.sums:
                least, most = sum(low[part] for part in parts), sum(high[part] for part in parts)
                if least > high[total]:  # The file contradicts itself, and is refused for that afterwards.
                    continue
                low[total] = max(low[total], least)
                is_exact = is_subtotal and low[total] <= most < math.inf
                if is_exact:
                    high[total] = min(high[total], most)
                for part in parts:
                    at_least = low[total] - (most - high[part]) if is_exact else 0
                    high[part] = min(high[part], high[total] - (least - low[part]))
                    low[part] = min(max(low[part], at_least), high[part])


@lru_cache(maxsize=1 << 14)
def _contains(outer: Cell, inner: Cell) -> bool:
    """Whether one cell counts everyone in another."""
    by_age = outer[1] in (ALL, inner[1]) or (_are_known(outer, inner) and ages.contains(outer[1], inner[1]))
    return outer != inner and outer[0] in (ALL, inner[0]) and by_age


def _straddles(one: Cell, other: Cell) -> bool:
    """Boys of 0-9 and all children of 0-4 cannot be parts of one sum."""
    return one[0] != ALL == other[0] and _are_known(one, other) and ages.overlap(one[1], other[1])


def _are_known(*cells: Cell) -> bool:
    return all(age_group not in (ALL, UNKNOWN) for _, age_group in cells)


@lru_cache(maxsize=1 << 10)
def _depth(cells: tuple[Cell, ...]) -> list[int]:
    """How many cells each holds."""
    return [sum(_contains(outer, inner) for inner in cells) for outer in cells]


@lru_cache(maxsize=1 << 12)
def _sums(cells: tuple[Cell, ...], blanks: tuple[bool, ...]) -> list[_Sum]:
    """Each total with its largest parts, once by sex and once by age."""
    filled = [cell for cell, blank in zip(cells, blanks, strict=True) if not blank]
    used = [index for index, cell in enumerate(cells) if not (blanks[index] and _is_unused(cell, cells, filled))]
    sums = []
    for total in used:
        inside = [index for index in used if _contains(cells[total], cells[index])]
        for axis in (0, 1):
            finer = [index for index in inside if cells[index][axis] != cells[total][axis]]
            finer = [one for one in finer if not any(_straddles(cells[one], cells[other]) for other in finer)]
            parts = tuple(one for one in finer if not any(_contains(cells[other], cells[one]) for other in finer))
            if parts:
                sums.append(_Sum(total, parts, axis == 1 and cells[total][1] != ALL))
    return sums


def _is_unused(blank: Cell, cells: tuple[Cell, ...], filled: list[Cell]) -> bool:
    """A form may offer both 20+ and 20-29. A blank under the grouping that was not filled in is no missing count."""
    for other in cells:
        if other != blank and other[0] == blank[0] and _are_known(other, blank) and ages.overlap(other[1], blank[1]):
            is_inside = _contains(other, blank)
            if not any(_contains(other, each) for each in filled) if is_inside else other in filled:
                return True
    return False
