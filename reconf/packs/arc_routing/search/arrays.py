"""An assignment as the arrays that the kernels read."""

from __future__ import annotations

import math
import mmap
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from reconf.errors import Fault, SpecError
from reconf.native import Routine, floats, ints, view
from reconf.packs.arc_routing.network import TOLERANCE
from reconf.packs.arc_routing.search.frontier import Frontier, Survey, survey_sources
from reconf.packs.arc_routing.search.gaps import NOTHING, Gaps
from reconf.packs.arc_routing.search.plan import Work
from reconf.packs.arc_routing.spots import Moves, nearest_first
from reconf.packs.arc_routing.walks import Assignment

if TYPE_CHECKING:
    from numpy.typing import NDArray

FOLLOWING, NEARBY = 14, 48
SMALL = 5_000_000  # spots times rows, up to which the table of gaps is soon filled whole
_BLOCK = 256  # junctions that lie side by side in the table
_BATCH = 1024  # sources surveyed between looks at the time


class Arrays:
    """After the ways of the assignment comes one for each trip, which is its depot's if it has one."""

    def __init__(self, assignment: Assignment, native: bool, late: Callable[[], bool]) -> None:
        self.assignment, self._native, self._late = assignment, native, late
        spots, trips = assignment.spots, assignment.trips
        self.homes = [spots.depots[vehicle.depot] for vehicle in trips if vehicle.depot >= 0]
        self.ways = [*assignment.ways, *self.homes]
        costs = [cost for moves in spots.moves for _, cost, passage in moves if cost > 0 and passage >= 0]
        self.typical_cost = float(np.median(costs)) if costs else 1.0
        # Multiples of one power of two add up exactly, so a gap is the same in whatever order it is summed.
        self._grain = 2.0 ** (math.floor(math.log2(self.typical_cost)) - 32)
        self._frontier = self._frontier_of(spots.moves)
        self._gaps = self._table()
        self.large = len(spots.moves) * len({way.exit for way in self.ways}) > SMALL
        self._gaps.least = 300 if self.large else len(spots.moves)
        self.first_entering, self.entering = _grouped(len(spots.moves), ([way.entry] for way in assignment.ways))
        self.work = self._work()

    def _rounded(self, costs: Any) -> NDArray[np.float64]:
        rounded: NDArray[np.float64] = np.round(np.asarray(costs, float) / self._grain) * self._grain
        return rounded

    def _frontier_of(self, moves: Moves) -> Frontier:
        first = [0, *accumulate(map(len, moves))]
        return Frontier(
            first=first,
            head=[other for own in moves for other, _, _ in own],
            cost=self._rounded([cost for own in moves for _, cost, _ in own]),
            **_scratch(len(moves), first[-1]),
        )

    def longest_trip(self) -> float:
        """More than any one service can add to a plan's length: every move twice over."""
        serving = view(self.work.serving)
        most = float(serving[serving < math.inf].max(initial=0.0) + view(self.work.trip_cost).max())
        return 2 * float(view(self._frontier.cost).sum()) + len(self.ways) * most + self.typical_cost

    def gaps(self) -> Gaps:
        """For one worker."""
        frontier = self._frontier
        return self._gaps.replace(frontier=frontier.replace(**_scratch(len(frontier.label), len(frontier.head))))

    def _table(self) -> Gaps:
        spots, rank = self.assignment.spots, _blocks(self.assignment.spots.any_way)
        rows, columns = (
            {spot: k for k, spot in enumerate(sorted(set(used), key=lambda spot: (rank[spots.junction[spot]], spot)))}
            for used in ([way.exit for way in self.ways], [way.entry for way in self.ways])
        )
        cells, column_at = _untouched(len(rows) * len(columns)), ints(len(spots.moves), -1)
        column_at[list(columns)] = list(columns.values())
        for home in dict.fromkeys(self.homes):  # one search back from a depot saves a long one from every row
            back = dict(nearest_first(self._moves_back, [(home.entry, 0.0)]))
            gaps = np.maximum([back.get(spot, math.inf) for spot in rows], NOTHING)
            cells[columns[home.entry] :: len(columns)] = gaps
        return Gaps(
            row=[rows[way.exit] * len(columns) for way in self.ways],
            column=[columns[way.entry] for way in self.ways],
            cells=cells,
            exit=[way.exit for way in self.ways],
            column_at=column_at,
            least=0,
            frontier=self._frontier,
        )

    def _moves_back(self, spot: int) -> list[tuple[int, float, int]]:
        grain, moves = self._grain, self.assignment.spots.moves_back[spot]
        return [(other, round(cost / grain) * grain, passage) for other, cost, passage in moves]

    def _work(self) -> Work:
        assignment, streets = self.assignment, self.assignment.network.streets
        services, count, homes = assignment.services, len(assignment.services), len(self.homes)
        ends = [streets.links[s.link].ends if s.passages else (s.junction, s.junction) for s in services]
        first_touching, touching = _grouped(
            len(streets.junctions), (set(e) if s.passages else () for s, e in zip(services, ends, strict=True))
        )
        service = [*assignment.service_of, *range(count, count + homes)]
        following, following_gap = self._survey(
            self.gaps().frontier,
            [[way.exit] for way in self.ways],
            service,
            (self.first_entering, self.entering),
            FOLLOWING,
        )
        at_junction = _grouped(len(streets.junctions), map(set, ends))
        nearby, _ = self._survey(self._frontier_of(assignment.spots.any_way), ends, range(count), at_junction, NEARBY)
        demand = np.array([each.demand for each in services] + [0.0] * homes)
        grain = 2.0 ** (math.floor(math.log2(demand.sum() or 1.0)) - 50)
        return Work(
            services=count,
            first_way=[*assignment.first_way, *range(len(assignment.ways) + 1, len(self.ways) + 1)],
            demand=np.floor(demand / grain) * grain,
            service=service,
            opposite=self._opposites(),
            following_width=FOLLOWING,
            following=following,
            following_gap=following_gap,
            nearby_width=NEARBY,
            nearby=nearby,
            link=[each.link for each in services] + [-1] * homes,
            ends=[end for pair in ends for end in pair],
            degree=list(map(len, streets.leaving)),
            first_touching=first_touching,
            touching=touching,
            **self._fleet(),
        )

    def _opposites(self) -> NDArray[np.int64]:
        assignment, opposite = self.assignment, ints(len(self.ways), -1)
        for index, service in enumerate(assignment.services):
            ways = assignment.ways_of(index)
            if service.passages and len(ways) == 2:
                opposite[ways[0]], opposite[ways[1]] = ways[1], ways[0]
        return opposite

    def _fleet(self) -> dict[str, Any]:
        assignment, network, trips = self.assignment, self.assignment.network, self.assignment.trips
        kinds = {rates: k for k, rates in enumerate(dict.fromkeys(vehicle.rates for vehicle in trips))}
        serving = np.zeros((len(kinds), len(self.ways)))
        for rates, kind in kinds.items():
            serving[kind, : len(assignment.ways)] = [
                0.0 if index == assignment.via else network.serving(rates, assignment.services[index], way.passage)
                for index, way in zip(assignment.service_of, assignment.ways, strict=True)
            ]
        twins: dict[object, int] = {}
        likeness = [(v.rates, v.capacity, v.depot, v.trip_cost, v.id if network.district_cost else None) for v in trips]
        return {
            "serving": self._rounded(serving),
            "routes": len(trips),
            "depot": [len(assignment.services) + k if vehicle.depot >= 0 else -1 for k, vehicle in enumerate(trips)],
            "capacity": [vehicle.capacity * (1 + TOLERANCE / 2) for vehicle in trips],
            "trip_cost": [vehicle.trip_cost for vehicle in trips],
            "rates": [kinds[vehicle.rates] * len(self.ways) for vehicle in trips],
            "twin": [twins.setdefault(each, k) for k, each in enumerate(likeness)],
            "vehicle": [vehicle.row.index if vehicle.row else -1 for vehicle in trips],
            "share": [vehicle.share for vehicle in trips],
        }

    def _survey(
        self,
        frontier: Frontier,
        seeds: Sequence[Sequence[int]],
        owners: Sequence[int],
        items: tuple[list[int], list[int]],
        width: int,
    ) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Sources and items are the same things here. Once it is late, the remaining lists stay empty."""
        nearest, distance = ints(len(seeds) * width, -1), floats(len(seeds) * width)
        survey = Survey(
            frontier=frontier,
            first_seed=[0, *accumulate(map(len, seeds))],
            seed=[spot for own in seeds for spot in own],
            owner=list(owners),
            first_item=items[0],
            item=items[1],
            listed=ints(len(seeds)),
            width=width,
            nearest=nearest,
            distance=distance,
        )
        run = Routine.of(survey_sources, survey, native=self._native)
        for low in range(0, len(seeds), _BATCH):
            if low == 0 or not self._late():
                run(low, min(low + _BATCH, len(seeds)))
        return nearest, distance


def blank(kind: Callable[[int], Any], length: int, *names: str) -> dict[str, Any]:
    """An array of zeros for each of a bundle's fields."""
    return {name: kind(length) for name in names}


def _scratch(spots: int, moves: int) -> dict[str, Any]:
    return {"label": floats(spots), "seen": ints(spots), "keys": floats(moves + 4), "spots": ints(moves + 4)}


def _grouped(groups: int, memberships: Iterable[Iterable[int]]) -> tuple[list[int], list[int]]:
    """Where each group's members begin, and the members, given each one's groups."""
    members: list[list[int]] = [[] for _ in range(groups)]
    for member, own in enumerate(memberships):
        for group in own:
            members[group].append(member)
    return [0, *accumulate(map(len, members))], [member for own in members for member in own]


def _blocks(moves: Moves) -> dict[int, int]:
    """A rank for each junction, by which neighbours mostly lie close together and so share pages of memory."""
    rank: dict[int, int] = {}

    def unranked(junction: int) -> list[tuple[int, float, int]]:
        return [move for move in moves[junction] if move[0] not in rank]

    for root in range(len(moves)):
        for junction, _ in () if root in rank else islice(nearest_first(unranked, [(root, 0.0)]), _BLOCK):
            rank[junction] = len(rank)
    return rank


def _untouched(cells: int) -> NDArray[np.float64]:
    """Zeros that take no memory until they are written to. numpy would ask for huge pages, which soon cover all."""
    if cells <= SMALL:
        return floats(cells)
    try:
        memory = mmap.mmap(-1, 8 * cells, access=mmap.ACCESS_COPY)
    except (OSError, OverflowError):
        message = f"this network is too large: the gaps between its services may take {8 * cells / 1e9:,.0f} GB"
        raise SpecError(Fault(message, hint="Plan it in parts, by requiring one area at a time.")) from None
    return np.frombuffer(memory, np.float64)
