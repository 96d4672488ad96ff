"""The streets as a graph in which turns are moves like any other.

A junction whose turns are all free is one *spot*. Any other has a spot at the end of each passage into it and one at
the start of each passage out of it, so a shortest chain may cross it several times, as a drive round the block does.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from reconf.packs.arc_routing.network import Network, Service

Moves = Sequence[Sequence[tuple[int, float, int]]]  # by spot: the next spot, the cost, and the passage or -1


class Way(NamedTuple):
    """One way to do a service."""

    entry: int
    exit: int
    passage: int = -1


class Spots:
    def __init__(self, network: Network) -> None:
        streets = self.streets = network.streets
        self.junction: list[int] = list(range(len(streets.junctions)))  # by spot
        self.moves: list[list[tuple[int, float, int]]] = [[] for _ in self.junction]
        passages = range(2 * len(streets.links))
        self.start, self.end = [streets.tail(p) for p in passages], [streets.head(p) for p in passages]
        self.depots = {v.depot: Way(v.depot, v.depot) for v in network.vehicles if v.depot >= 0}
        for junction in sorted({streets.head(one) for one, _ in streets.turns}):
            self._open_up(junction)
        for passage in passages:
            if streets.cost(passage) < math.inf:
                self.moves[self.start[passage]].append((self.end[passage], streets.cost(passage), passage))

    def _new(self, junction: int) -> int:
        self.junction.append(junction)
        self.moves.append([])
        return len(self.moves) - 1

    def _open_up(self, junction: int) -> None:
        streets, leaving = self.streets, self.streets.leaving[junction]
        for passage in leaving:
            self.start[passage], self.end[passage ^ 1] = self._new(junction), self._new(junction)
        for one, other in streets.crossings(junction):
            if (cost := streets.turns.get((one, other), 0.0)) < math.inf:
                self.moves[self.end[one]].append((self.start[other], cost, -1))
        if junction in self.depots:  # a vehicle sets out and comes home without a turn
            home = self.depots[junction] = Way(self._new(junction), self._new(junction))
            self.moves[home.exit] += [(spot, 0.0, -1) for spot in (home.entry, *(self.start[p] for p in leaving))]
            for passage in leaving:
                self.moves[self.end[passage ^ 1]].append((home.entry, 0.0, -1))

    def ways(self, service: Service) -> list[Way]:
        """A node is served on arriving, by whichever passage."""
        streets, junction = self.streets, service.junction
        if service.passages:
            return [Way(self.start[p], self.end[p], p) for p in service.passages if streets.cost(p) < math.inf]
        spots = [self.end[p ^ 1] for p in streets.leaving[junction] if streets.cost(p ^ 1) < math.inf]
        spots += [self.depots[junction].exit] if junction in self.depots else []
        return [Way(spot, spot) for spot in dict.fromkeys(spots)]

    @cached_property
    def moves_back(self) -> Moves:
        back: list[list[tuple[int, float, int]]] = [[] for _ in self.moves]
        for spot, moves in enumerate(self.moves):
            for other, cost, passage in moves:
                back[other].append((spot, cost, passage))
        return back

    @cached_property
    def any_way(self) -> Moves:
        """Between junctions, whatever the direction."""
        streets = self.streets
        costs = [min(link.costs) for link in streets.links]
        return [
            [(streets.head(p), costs[p >> 1], p) for p in out if costs[p >> 1] < math.inf] for out in streets.leaving
        ]

    def chain(self, start: int, end: int) -> list[int]:
        """The passages of a cheapest chain between two spots, of which there is one."""
        came: dict[int, tuple[int, int]] = {}
        next(spot for spot, _ in nearest_first(self.moves.__getitem__, [(start, 0.0)], came) if spot == end)
        passages = []
        while end != start:
            end, passage = came[end]
            passages += [passage] if passage >= 0 else []
        return passages[::-1]


def nearest_first(
    moves: Callable[[int], Iterable[tuple[int, float, int]]],
    sources: Iterable[tuple[int, float]],
    came: dict[int, tuple[int, int]] | None = None,
) -> Iterator[tuple[int, float]]:
    """Dijkstra's order of the spots, with their distances. `came` gets the spot and passage that led to each."""
    labels = dict(sources)
    heap = sorted((label, spot) for spot, label in labels.items())
    while heap:
        label, spot = heapq.heappop(heap)
        if label == labels[spot]:
            yield spot, label
            for other, cost, passage in moves(spot):
                if label + cost < labels.get(other, math.inf):
                    labels[other] = label + cost
                    heapq.heappush(heap, (label + cost, other))
                    if came is not None:
                        came[other] = spot, passage
