"""One walk as a linear program, which gives a bound and a start close to it.

Traffic balances at every spot and covers every service. That alone allows half a pass each way along a street, and
rounds that never meet. So cuts are added: a walk crosses the border of any part of town an even number of times, and
leaves every part that holds some of the work but not all. What is still fractional is then rounded, one passage at a
time.
"""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from reconf.packs.arc_routing.walks import Assignment

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]

CUTTING, DIVING = 30, 16  # the most rounds
STALLED = 1e-4  # a rise in two rounds that is not worth a third
ROUNDING = 0.003  # of the cost of the passages with fractions
_SLIGHT = 1e-5
Demand = tuple["Array", float]  # some moves, and the least traffic on them together


class Flows:
    """The moves are the variables. Under a depot there is one more, from coming home to setting out."""

    def __init__(self, assignment: Assignment, late: Callable[[], bool], seconds: float) -> None:
        self._assignment, self._late, self._seconds, self._began = assignment, late, seconds, time.perf_counter()
        spots, streets, vehicle = assignment.spots, assignment.network.streets, assignment.trips[0]
        moves = [(spot, *move) for spot, own in enumerate(spots.moves) for move in own]
        self._home = spots.depots.get(vehicle.depot)
        moves += [(self._home.entry, self._home.exit, 0.0, -1)] if self._home else []
        self.tail, self.head, self._cost, passage = map(np.array, zip(*moves, strict=True))
        self._move_of = {each: move for move, each in enumerate(passage.tolist()) if each >= 0}
        self._link, self._junction = passage >> 1, np.array(spots.junction)
        self._ends = np.array([link.ends for link in streets.links])
        self._passes = np.bincount([s.link for s in assignment.services if s.passages], minlength=len(self._ends))
        every, shape = np.arange(len(moves)), (len(spots.moves), len(moves))
        self._balance = csr_array(
            (np.repeat([1.0, -1.0], len(moves)), (np.r_[self.tail, self.head], np.r_[every, every])), shape
        )
        self._limits = np.array([(0.0, math.inf)] * (len(moves) - 1) + [(1.0, 1.0) if self._home else (0.0, math.inf)])
        ways = (tuple(assignment.ways_of(service)) for service in range(len(assignment.services)))
        needs = dict.fromkeys(tuple(move for way in own for move in self._moves_of(way)) for own in ways)
        # Two services at one node, or a node and the link into it, share a pass. Two sides of a street do not.
        sides = Counter(service.passages for service in assignment.services if len(service.passages) == 1)
        twice = {(self._move_of[passages[0]],) for passages, count in sides.items() if count == 2}
        self._demands: list[Demand] = [(np.array(own), 1.0 + (own in twice)) for own in needs]
        self._cuts: list[Demand] = []
        self.bound: float | None = None

    def _moves_of(self, number: int) -> list[int]:
        way = self._assignment.ways[number]
        return [self._move_of[way.passage]] if way.passage >= 0 else np.flatnonzero(self.head == way.entry).tolist()

    def solve(self) -> tuple[Array, list[int]] | None:
        """Whole traffic by move, and the way of each service; or None if it is too late for any."""
        traffic, costs = None, [0.0, 0.0]
        for _ in range(CUTTING):
            if (found := self._optimum(self._demands + self._cuts, self._limits, share=0.6)) is None:
                break
            traffic, self.bound = found, self._bound_of(found)
            costs.append(self._cost @ traffic)
            if not self._add_cuts(traffic) or costs[-1] - costs[-3] < STALLED * costs[-1]:
                break
            if len(costs) > 7 and len(self._loose(traffic)) > len(self._assignment.services):
                break  # work that lies scattered makes slow programs and poor starts
        for _ in range(DIVING):
            if traffic is None or (found := self._dive(traffic)) is None:
                break
            traffic = found
        return None if traffic is None else self._made_whole(traffic)

    def _optimum(self, demands: list[Demand], limits: Array, share: float = math.inf) -> Array | None:
        """`share` is how much of the time allowed may have gone."""
        if self._late() or (left := share * self._seconds - (time.perf_counter() - self._began)) <= 0:
            return None
        columns = np.concatenate([np.zeros(0, int), *(moves for moves, _ in demands)])
        starts = np.cumsum([0, *(len(moves) for moves, _ in demands)])
        solved = linprog(
            self._cost / (np.median(self._cost[self._cost > 0]) if self._cost.any() else 1.0),
            A_ub=csr_array((-np.ones(len(columns)), columns, starts), (len(demands), len(self._cost))),
            b_ub=[-least for _, least in demands],
            A_eq=self._balance,
            b_eq=np.zeros(len(self._junction)),
            bounds=limits,
            method="highs-ds",
            options={"time_limit": min(left, 1e9)},
        )
        return solved.x if solved.success else None

    def _bound_of(self, traffic: Array) -> float:
        assignment, network, vehicle = self._assignment, self._assignment.network, self._assignment.trips[0]
        beyond_driving = [
            min(
                network.serving(vehicle.rates, service, passage)
                - (network.streets.cost(passage) if passage >= 0 else 0.0)
                for passage in (assignment.ways[way].passage for way in assignment.ways_of(index))
            )
            for index, service in enumerate(assignment.services)
            if index != assignment.via
        ]
        driving = float(self._cost @ traffic)
        if not (self._cost % 1).any():
            driving = math.ceil(driving - _SLIGHT * (1 + 1e-3 * driving))
        return driving + math.fsum(beyond_driving) + vehicle.trip_cost

    def _add_cuts(self, traffic: Array) -> bool:
        cuts = (*self._odd_cuts(traffic), *self._bridges(traffic))
        broken = {moves.tobytes(): (moves, least) for moves, least in cuts if traffic[moves].sum() < least - 0.01}
        # Each program is solved from scratch, so cuts with room to spare only slow it down.
        self._cuts = [cut for cut in self._cuts if traffic[cut[0]].sum() < cut[1] + 0.9] + list(broken.values())
        return bool(broken)

    def _odd_cuts(self, traffic: Array) -> Iterator[Demand]:
        """Grows parts along the links that are driven most beyond their services, and tries each on the way."""
        along = self._link >= 0
        spare = np.bincount(self._link[along], traffic[along], len(self._ends)) - self._passes
        count = len(self._assignment.network.streets.junctions)
        odd = np.bincount(self._ends.ravel(), np.repeat(self._passes, 2), count) % 2 == 1
        part, parts = np.arange(count), [np.array([junction]) for junction in np.flatnonzero(odd)]
        for link in np.argsort(-spare, kind="stable")[: np.count_nonzero(spare > _SLIGHT)]:
            one, other = part[self._ends[link]]
            if one != other:
                part[part == one] = other
                parts.append(np.flatnonzero(part == other))
        start, end = self._junction[self.tail], self._junction[self.head]
        for members in parts:
            if np.count_nonzero(odd[members]) % 2:
                inside = np.zeros(count, bool)
                inside[members] = True
                passes = self._passes[inside[self._ends[:, 0]] != inside[self._ends[:, 1]]].sum()
                yield np.flatnonzero(inside[start] & ~inside[end]), (passes + 1) / 2

    def _bridges(self, traffic: Array) -> Iterator[Demand]:
        """Parts are of whole junctions, or else of spots. All the ways of one service lie in one part."""
        assignment, count = self._assignment, len(self._junction)
        entries, exits = (np.array([way[side] for way in assignment.ways]) for side in (0, 1))
        first = entries[np.array(assignment.first_way)[assignment.service_of]]
        working = np.r_[first, [self._home.entry] if self._home else []].astype(int)
        for least, unit in ((_SLIGHT, self._junction), (0.4, self._junction), (_SLIGHT, np.arange(count))):
            used = traffic > least
            starts, ends = unit[np.r_[self.tail[used], entries, exits]], unit[np.r_[self.head[used], first, first]]
            part = _parts(starts, ends, count)[unit]
            with_work = np.unique(part[working])
            for each in with_work if len(with_work) > 1 else ():
                yield np.flatnonzero((part[self.tail] == each) & (part[self.head] != each)), 1.0

    def _loose(self, traffic: Array) -> Array:
        """The passages whose traffic is not whole."""
        return np.flatnonzero((np.abs(traffic - traffic.round()) > _SLIGHT) & (self._link >= 0))

    def _dive(self, traffic: Array) -> Array | None:
        """Rounds one passage, up or down as costs less. None once all is whole, or if too much is not."""
        loose = self._loose(traffic)
        if len(loose) > len(self._assignment.services) or not (self._add_cuts(traffic) or len(loose)):
            return None
        branches = [self._limits.copy() for _ in range(1 + bool(len(loose)))]
        if len(loose):
            nearness = np.abs(traffic[loose] % 1 - 0.5).round(3)
            move = loose[np.lexsort((-self._cost[loose], nearness))[0]]
            branches[0][move, 0], branches[1][move, 1] = math.ceil(traffic[move]), math.floor(traffic[move])
        outcomes = [(self._optimum(self._demands + self._cuts, limits, share=0.9), limits) for limits in branches]
        solved = [(found, limits) for found, limits in outcomes if found is not None]
        if not solved:
            return None
        found, self._limits = min(solved, key=lambda outcome: self._promise(outcome[0]))
        return found

    def _promise(self, traffic: Array) -> float:
        """Its cost, and about what its fractions will lose once they are rounded."""
        loose = self._loose(traffic)
        return float(self._cost @ traffic + ROUNDING * self._cost[loose].sum())

    def _made_whole(self, traffic: Array) -> tuple[Array, list[int]] | None:
        """With the ways chosen and the cuts gone, this is a plain flow, whose optimum is whole."""
        assignment, limits = self._assignment, self._limits.copy()
        limits[:, 0], chosen = np.floor(traffic + _SLIGHT), []
        limits[self._link >= 0, 1] = math.inf
        asked: Counter[int] = Counter()
        for service, each in enumerate(assignment.services):
            loads = {way: traffic[self._moves_of(way)].sum() for way in assignment.ways_of(service)}
            chosen.append(max(loads, key=loads.__getitem__))
            move = max(self._moves_of(chosen[-1]), key=traffic.__getitem__)
            asked[move] += bool(each.passages)
            limits[move, 0] = max(limits[move, 0], asked[move], 1)
        whole = self._optimum([], limits)
        return None if whole is None else (whole.round().astype(int), chosen)

    def rings(self, traffic: Array, chosen: list[int]) -> list[list[int]]:
        """The ways along each of the closed walks that the traffic falls into. A depot's is the one after the last."""
        assignment, head = self._assignment, self.head.tolist()
        leaving: list[list[int]] = [[] for _ in self._junction]
        for move in np.repeat(np.arange(len(traffic)), traffic).tolist():
            leaving[self.tail[move]].append(move)
        along: dict[int, list[int]] = {len(traffic) - 1: [len(assignment.ways)]} if self._home else {}
        at: dict[int, list[int]] = {}
        for number in chosen:
            way = assignment.ways[number]
            (
                along.setdefault(self._move_of[way.passage], []) if way.passage >= 0 else at.setdefault(way.entry, [])
            ).append(number)
        rings = []
        for start in range(len(leaving)):
            path, circuit, ring = [(start, -1)], [], []
            while path:  # Hierholzer's method
                if leaving[path[-1][0]]:
                    move = leaving[path[-1][0]].pop()
                    path.append((head[move], move))
                else:
                    circuit.append(path.pop()[1])
            for move in circuit[-2::-1]:
                ring += ([along[move].pop()] if along.get(move) else []) + at.pop(head[move], [])
            rings += [ring] if ring else []
        return rings


def _parts(starts: Array, ends: Array, count: int) -> Array:
    part: Array = connected_components(
        csr_array((np.ones(len(starts)), (starts, ends)), (count, count)), directed=False
    )[1]
    return part
