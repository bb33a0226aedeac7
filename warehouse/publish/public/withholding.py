"""Primary and secondary cell suppression, so that no withheld count can be derived from the published sums.

A public copy has three kinds of sum: a week's total over its regions, the same total over its sexes and ages, and a
region's season over its weeks. A withheld count is safe if cases could be moved into or out of it, from other withheld
counts, without changing anything that is shown.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from warehouse.publish.marks import Limits
from warehouse.publish.public.cycles import Edge, fixed_edges


@dataclass(slots=True, eq=False)
class Cell:
    """One row's count. Cases and sentinels are None where they are not known, as for a rate alone."""

    row: int
    name: str
    cases: int | None
    sentinels: int | None
    # 1 where a row is there only if it has a case, which a reader can therefore tell.
    least: int = 0
    withheld: bool = False


@dataclass(eq=False)
class Week:
    """One disease, week and top region."""

    total: Cell
    regions: list[Cell] = field(default_factory=list)
    ages: list[Cell] = field(default_factory=list)


class Withholder:
    """Give it one disease's weeks in order, then each season's rows."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._cases_so_far: Counter[str] = Counter()

    def week(self, week: Week) -> None:
        cells = [week.total, *week.regions, *week.ages]
        for cell in cells:
            cell.withheld = self._is_small(cell.cases, cell.sentinels)
        if week.total.withheld or not self._suppress_secondary(week.regions):
            _withhold(cells)
        elif not self._suppress_secondary(week.ages) or _are_margins_with_a_gap(week.ages):
            _withhold(week.ages)
        for cell in cells[1:]:
            self._cases_so_far[cell.name] += cell.cases or 0

    def _is_small(self, cases: int | None, sentinels: int | None) -> bool:
        too_few = sentinels is not None and sentinels < self.limits.min_sentinels
        return too_few or (cases is not None and abs(cases) < self.limits.min_cases)

    def _suppress_secondary(self, cells: list[Cell]) -> bool:
        """Withhold more cells of a total until those withheld are safe. False if even all are not enough.

        The next to go is the one with the fewest cases in earlier weeks. So the choice says little of this week's
        count, and stays the same when later weeks are published.
        """
        hidden = [cell for cell in cells if cell.withheld]
        shown = [cell for cell in cells if not cell.withheld] if hidden else []
        shown.sort(key=lambda cell: (self._cases_so_far[cell.name], cell.cases or 0, cell.name), reverse=True)
        while hidden and (self._is_small(_cases(hidden), _sentinels(hidden)) or not self._can_exchange_cases(hidden)):
            if not shown:
                return False
            hidden.append(shown.pop())
            hidden[-1].withheld = True
        return True

    def _can_exchange_cases(self, cells: list[Cell]) -> bool:
        """Whether each could give a case to another, or take one."""
        moves = [self._moves(cell) for cell in cells]
        takers, givers = (sum(direction) for direction in zip(*moves, strict=True))
        return all((rises and givers > falls) or (falls and takers > rises) for rises, falls in set(moves))

    def _moves(self, cell: Cell) -> tuple[bool, bool]:
        """Whether it could be one higher, and one lower, for a reader who even knows why it is withheld."""
        if cell.cases is None or cell.cases < 0:
            return True, True
        if self._is_small(None, cell.sentinels):
            return True, cell.cases > cell.least
        limit = self.limits.min_cases
        return cell.cases != limit - 1, cell.cases > cell.least and cell.cases != limit

    def season(self, weeks: Sequence[Week], seasons: Sequence[Cell], under_way: set[str]) -> None:
        """Withhold regions' seasons until no withheld week follows from them.

        A season `under_way` grows by a week with each copy, so two copies would give that week away.
        """
        hidden: dict[str, list[Cell]] = defaultdict(list)
        for cell in (cell for week in weeks for cell in week.regions if cell.withheld):
            hidden[cell.name].append(cell)
        affected = [season for season in seasons if season.name in hidden]
        for season in affected:
            own = hidden[season.name]
            season.withheld = season.name in under_way or self._is_small(_cases(own), _most_sentinels(own))
        affected.sort(key=lambda season: (season.cases or 0, season.name))
        while shown := [season for season in affected if not season.withheld]:
            exposed = self._exposed_regions(weeks, affected)
            # The weeks' totals less the seasons shown give the sum of those that are withheld.
            rest = [hidden[season.name] for season in affected if season.withheld]
            rest_cases = _cases([cell for cells in rest for cell in cells])
            rest_sentinels = _sum([_most_sentinels(cells) for cells in rest])
            if not exposed and not (rest and self._is_small(rest_cases, rest_sentinels)):
                return
            _withhold([season for season in shown if season.name in exposed] or shown[:1])

    def _exposed_regions(self, weeks: Sequence[Week], seasons: Sequence[Cell]) -> set[str]:
        """The regions with a withheld count that the sums determine.

        Cases flow from outside into a week, on to a region, and out through its season. What is shown cannot change, so
        a withheld count can change only along a cycle of withheld counts.
        """
        outside = None
        edges = [Edge(season.name, outside, True, True, season.name) for season in seasons if season.withheld]
        for week in weeks:
            if week.total.withheld:
                edges.append(Edge(outside, week, True, True, ""))
            edges += [Edge(week, cell.name, *self._moves(cell), cell.name) for cell in week.regions if cell.withheld]
        return {edge.label for edge in fixed_edges(edges)}


def _are_margins_with_a_gap(ages: list[Cell]) -> bool:
    """A negative cell marks totals by sex beside totals by age. Each adds up alone, so all go out or none."""
    return any((cell.cases or 0) < 0 for cell in ages) and any(cell.withheld for cell in ages)


def _withhold(cells: Sequence[Cell]) -> None:
    for cell in cells:
        cell.withheld = True


def _sum(numbers: list[int | None]) -> int | None:
    return None if None in numbers else sum(filter(None, numbers))


def _cases(cells: Sequence[Cell]) -> int | None:
    return _sum([cell.cases for cell in cells])


def _sentinels(cells: Sequence[Cell]) -> int | None:
    return _sum([cell.sentinels for cell in cells])


def _most_sentinels(weeks: Sequence[Cell]) -> int | None:
    """A region's sentinels are much the same ones from week to week, so they do not add up."""
    return max((cell.sentinels for cell in weeks if cell.sentinels is not None), default=None)
