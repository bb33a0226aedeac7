"""Finding the edges of a flow network whose flow is fixed by the balance at every node."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


class Edge(NamedTuple):
    start: Hashable
    end: Hashable
    can_rise: bool
    can_fall: bool
    label: str


def fixed_edges(edges: Sequence[Edge]) -> list[Edge]:
    """Those on no cycle that runs forwards through edges that can rise, and backwards through those that can fall.

    They are the edges between strongly connected components, and the bridges within each.
    """
    numbers: dict[Hashable, int] = defaultdict(lambda: len(numbers))
    ends = [(numbers[edge.start], numbers[edge.end]) for edge in edges]
    arcs = [pair for pair, edge in zip(ends, edges, strict=True) if edge.can_rise]
    arcs += [pair[::-1] for pair, edge in zip(ends, edges, strict=True) if edge.can_fall]
    if not arcs:
        return list(edges)
    graph = coo_array(([1] * len(arcs), tuple(zip(*arcs, strict=True))), shape=(len(numbers),) * 2)
    component = connected_components(graph, connection="strong")[1].tolist()
    within = {
        index: (start, end)
        for index, (start, end) in enumerate(ends)
        if component[start] == component[end] and (edges[index].can_rise or edges[index].can_fall)
    }
    free = within.keys() - _bridges(within)
    return [edge for index, edge in enumerate(edges) if index not in free]


def _bridges(edges: dict[int, tuple[int, int]]) -> set[int]:
    """By depth-first search. A path alternates between weeks and regions, so it is at most about 110 nodes deep."""
    neighbours = defaultdict(list)
    for index, (start, end) in edges.items():
        neighbours[start].append((end, index))
        neighbours[end].append((start, index))
    depths: dict[int, int] = {}
    bridges = set()

    def highest_reached(node: int, depth: int, came_by: int) -> int:
        highest = depths[node] = depth
        for other, index in neighbours[node]:
            if index != came_by:
                reached = depths[other] if other in depths else highest_reached(other, depth + 1, index)
                highest = min(highest, reached)
        if highest == depth:
            bridges.add(came_by)
        return highest

    for node in neighbours:
        if node not in depths:
            highest_reached(node, 0, -1)
    return bridges
