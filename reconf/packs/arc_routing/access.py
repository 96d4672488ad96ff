"""Which services some vehicle can get to and come back from, and what cuts off the others."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from reconf.errors import series
from reconf.packs.arc_routing.network import Network, Service, Vehicle
from reconf.packs.arc_routing.spots import Moves, Spots, Way, nearest_first
from reconf.report.figures import readable


class Obstacle(NamedTuple):
    reason: str
    detail: str


class Access:
    def __init__(self, network: Network, spots: Spots) -> None:
        self.network, self.spots = network, spots
        homes = {depot: ([way.exit], [way.entry]) for depot, way in spots.depots.items()}
        if not homes:
            core = self._core()
            homes[-1] = (core, core)
        self._reached = {depot: _flood(spots.moves, starts) for depot, (starts, _) in homes.items()}
        self._leading_back = {depot: _flood(spots.moves_back, ends) for depot, (_, ends) in homes.items()}
        kinds = {(v.depot, v.rates, v.capacity): v for v in network.vehicles if v.trips}
        self._vehicles = list(kinds.values())
        self._detours = cache(self._relaxed)
        self.ways = [self._open_ways(service) for service in network.services]
        obstacles = (self._obstacle(*each) for each in zip(network.services, self.ways, strict=True))
        self.obstacles = {index: obstacle for index, obstacle in enumerate(obstacles) if obstacle}

    def _core(self) -> list[int]:
        """A spot of the part, within which one can drive anywhere, that holds the most work."""
        network, spots, part = self.network, self.spots, _strong_parts(self.spots.moves, self.spots.moves_back)
        work: Counter[int] = Counter()
        for service in network.services:
            work.update({part[way.entry] for way in spots.ways(service) if part[way.entry] == part[way.exit]})
        sizes = Counter(part)
        # Where no service lies on a round trip, the largest part serves to tell what cuts them off.
        choices: Collection[int] = work or [root for root, size in sizes.items() if size > 1]
        if network.via >= 0:
            choices = [part[way.entry] for way in spots.ways(Service(0.0, junction=network.via))]
        return [max(choices, key=lambda root: (work[root], sizes[root], -root))] if choices else []

    def is_open(self, way: Way, depot: int) -> bool:
        return way.entry in self._reached[depot] and way.exit in self._leading_back[depot]

    def _open_ways(self, service: Service) -> list[Way]:
        return [way for way in self.spots.ways(service) if any(self.is_open(way, depot) for depot in self._reached)]

    def _can_serve(self, vehicle: Vehicle, service: Service, ways: Iterable[Way]) -> bool:
        costs = (
            self.network.serving(vehicle.rates, service, w.passage) for w in ways if self.is_open(w, vehicle.depot)
        )
        return any(cost < math.inf for cost in costs)

    def _obstacle(self, service: Service, ways: list[Way]) -> Obstacle | None:
        if not ways:
            return Obstacle("unreachable", f"{self.network.name(service)} {self._cut_off(service)}")
        if any(vehicle.holds(service.demand) and self._can_serve(vehicle, service, ways) for vehicle in self._vehicles):
            return None
        name, able = self.network.name(service), [v for v in self._vehicles if self._can_serve(v, service, ways)]
        if not able:
            return Obstacle("no_capable_resource", f"no vehicle can serve {name}")
        most = readable(max(vehicle.capacity for vehicle in able))
        return Obstacle(
            "capacity", f"{name} has a demand of {readable(service.demand)}, and no vehicle takes more than {most}"
        )

    def _cut_off(self, service: Service) -> str:
        streets = self.network.streets
        passages = service.passages or [passage ^ 1 for passage in streets.leaving[service.junction]]
        if service.passages and all(streets.cost(passage) == math.inf for passage in passages):
            return "cannot be driven: its cost is inf"
        found = [(self._restrictions(p, True), self._restrictions(p, False)) for p in passages]
        joined = [(way_in, way_out) for way_in, way_out in found if way_in is not None and way_out is not None]
        if not joined:
            whither = "the depot" if self.spots.depots or self.network.via >= 0 else "the other streets"
            return f"cannot be reached: no link joins it to {whither}"
        way_in, way_out = min(joined, key=lambda pair: len({*pair[0], *pair[1]}))
        if not service.passages:  # the passage into a node is a restriction on the way in only
            way_out = [restriction for restriction in way_out if restriction not in way_in]
        clauses = [
            f"cannot be {verb}: {series(each)}" for verb, each in (("reached", way_in), ("left", way_out)) if each
        ]
        return ", and it ".join(clauses) or "lies on no round trip: no vehicle that gets there can get back"

    def _restrictions(self, passage: int, inward: bool) -> list[str] | None:
        """The fewest whose lifting would let a vehicle get to a passage, or back from it."""
        streets, (distances, came) = self.network.streets, self._detours(inward)
        if passage not in distances:
            return None
        found = self._bar(passage)
        while passage in came:
            other = came[passage][0]
            one, two = (other, passage) if inward else (passage, other)
            if streets.turns.get((one, two)) == math.inf:
                names, node = [streets.links[p >> 1].id for p in (one, two)], streets.junctions[streets.head(one)].id
                turn = f"the U-turn on {names[0]}" if one == two ^ 1 else f"the turn from {names[0]} to {names[1]}"
                found.append(f"{turn} at {node} is forbidden")
            found += self._bar(other)
            passage = other
        return found

    def _bar(self, passage: int) -> list[str]:
        streets = self.network.streets
        link = streets.links[passage >> 1]
        if streets.cost(passage) < math.inf:
            return []
        if streets.cost(passage ^ 1) == math.inf:
            return [f"{link.id} is closed"]
        start, end = (streets.junctions[junction].id for junction in (streets.head(passage), streets.tail(passage)))
        return [f"{link.id} is one-way from {start} to {end}"]

    def _origin(self) -> int:
        """The junction that a walk would set out from, where the streets allow no round trip."""
        network, first = self.network, self.network.services[0]
        if network.via >= 0:
            return network.via
        return network.streets.tail(first.passages[0]) if first.passages else first.junction

    def _relaxed(self, inward: bool) -> tuple[Container[int], dict[int, tuple[int, int]]]:
        """Chains over passages that count the restrictions that they break, from the open streets or back to them."""
        streets, spots = self.network.streets, self.spots
        known = set().union(*(self._reached if inward else self._leading_back).values())
        spot_of, homes = spots.start if inward else spots.end, {*spots.depots, *([] if known else [self._origin()])}
        junction_of = streets.tail if inward else streets.head

        def barred(passage: int) -> float:
            return float(streets.cost(passage) == math.inf)

        def moves(passage: int) -> Iterator[tuple[int, float, int]]:
            for out in streets.leaving[junction_of(passage ^ 1)]:
                other = out if inward else out ^ 1
                turn = streets.turns.get((passage, other) if inward else (other, passage))
                yield other, barred(other) + (turn == math.inf), -1

        sources = [(p, barred(p)) for p, spot in enumerate(spot_of) if spot in known or junction_of(p) in homes]
        came: dict[int, tuple[int, int]] = {}
        return dict(nearest_first(moves, sources, came)), came


def _flood(moves: Moves, sources: Iterable[int], barred: Container[int] = ()) -> set[int]:
    found = set(sources)
    pending = list(found)
    while pending:
        for other, _, _ in moves[pending.pop()]:
            if other not in found and other not in barred:
                found.add(other)
                pending.append(other)
    return found


def _strong_parts(moves: Moves, moves_back: Moves) -> list[int]:
    """By spot: one that stands for all those that it can reach and be reached from. Kosaraju's method."""
    finished, seen = [], set()
    for root in range(len(moves)):
        stack = [] if root in seen else [(root, iter(moves[root]))]
        seen.add(root)
        while stack:
            other = next((other for other, _, _ in stack[-1][1] if other not in seen), None)
            if other is None:
                finished.append(stack.pop()[0])
            else:
                seen.add(other)
                stack.append((other, iter(moves[other])))
    part: dict[int, int] = {}
    for root in reversed(finished):
        if root not in part:
            part.update(dict.fromkeys(_flood(moves_back, [root], part), root))
    return [part[spot] for spot in range(len(moves))]
