"""Numbers the work for the search, and turns its solutions into walks and back."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import accumulate
from typing import Any

from reconf.pack import Plan
from reconf.packs.arc_routing.access import Access
from reconf.packs.arc_routing.network import Service, Streets, Vehicle
from reconf.packs.arc_routing.spots import Way
from reconf.packs.arc_routing.verifier import WrittenRoute, WrittenRoutes, passage_of

# For each trip that a vehicle might make, the numbers of the ways that it does in turn.
Solution = tuple[tuple[int, ...], ...]


class Assignment:
    """The services that can be done, the ways to do them, and the trips that there are for them."""

    def __init__(self, access: Access) -> None:
        self.network, self.spots, self.cut_off = access.network, access.spots, len(access.obstacles)
        network = self.network
        work = [
            each for k, each in enumerate(zip(network.services, access.ways, strict=True)) if k not in access.obstacles
        ]
        self.via = -1  # the service that stands for passing the depot of the one closed walk
        if work and network.via >= 0:
            passing = Service(0.0, junction=network.via)
            self.via = len(work)
            work.append((passing, [way for way in self.spots.ways(passing) if access.is_open(way, -1)]))
        self.services = [service for service, _ in work]
        self.ways: list[Way] = [way for _, ways in work for way in ways]
        self.service_of = [index for index, (_, ways) in enumerate(work) for _ in ways]
        self.first_way = [0, *accumulate(len(ways) for _, ways in work)]
        demand = sum(service.demand for service in self.services)
        self.trips = [vehicle for vehicle in network.vehicles for _ in range(self._trips_of(vehicle, demand))]

    def _trips_of(self, vehicle: Vehicle, demand: float) -> int:
        """No two trips of a good plan are both half empty, unless districts are wanted."""
        ample = 3 + 2 * demand / vehicle.capacity if vehicle.capacity else math.inf
        wanted = vehicle.trips if self.network.district_cost and vehicle.trips < math.inf else min(vehicle.trips, ample)
        return int(min(wanted, len(self.services)))

    def ways_of(self, service: int) -> range:
        return range(self.first_way[service], self.first_way[service + 1])

    def solution_of(self, earlier: Plan) -> Solution:
        """As much of an earlier result as still makes sense."""
        free: dict[str | None, list[int]] = defaultdict(list)
        for trip, vehicle in reversed(list(enumerate(self.trips))):
            free[vehicle.id].append(trip)
        to_do: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, service in enumerate(self.services):
            to_do[service.link, service.junction].append(index)
        links = {link.id: index for index, link in enumerate(self.network.streets.links)}
        solution: list[tuple[int, ...]] = [()] * len(self.trips)
        for route in earlier.read(WrittenRoutes).routes:
            if trips := free[route.vehicle if self.network.has_fleet else None]:
                solution[trips.pop()] = tuple(self._ways_done(route, links, to_do))
        return tuple(solution)

    def _ways_done(
        self, route: WrittenRoute, links: dict[str, int], to_do: dict[tuple[int, int], list[int]]
    ) -> list[int]:
        streets, done = self.network.streets, []
        stops = {streets.junction_named.get(node) for node in route.nodes} | {self.network.via}

        def claim(key: tuple[int, int], wanted: Way) -> None:
            for service in list(to_do.get(key, ())):
                if ways := [way for way in self.ways_of(service) if self.ways[way] == wanted]:
                    to_do[key].remove(service)
                    done.append(ways[0])
                    if wanted.passage >= 0:
                        return

        for step in route.walk:
            passage = passage_of(self.network, links[step.link], step) if step.link in links else None
            if passage is not None:
                start, end = self.spots.start[passage], self.spots.end[passage]
                if step.serve:
                    claim((passage >> 1, -1), Way(start, end, passage))
                if streets.head(passage) in stops:
                    claim((-1, streets.head(passage)), Way(end, end))
        return done


def step_keys(streets: Streets, passage: int, serve: bool) -> dict[str, Any]:
    start, end = streets.junctions[streets.tail(passage)].id, streets.junctions[streets.head(passage)].id
    keys = {"link": streets.links[passage >> 1].id, "from": start, "to": end, "serve": serve}
    return keys | {"reverse": True} if start == end and passage & 1 else keys


def written_routes(assignment: Assignment, solution: Solution) -> list[dict[str, Any]]:
    trips = zip(assignment.trips, solution, strict=True)
    return [_written_route(assignment, vehicle, list(numbers)) for vehicle, numbers in trips if numbers]


def _written_route(assignment: Assignment, vehicle: Vehicle, numbers: list[int]) -> dict[str, Any]:
    spots, streets = assignment.spots, assignment.network.streets
    services = [assignment.service_of[number] for number in numbers]
    if vehicle.depot < 0:  # a ring is written from the depot that it passes, or else from its first service
        first = services.index(assignment.via if assignment.via in services else min(services))
        numbers, services = numbers[first:] + numbers[:first], services[first:] + services[:first]
    ways = [assignment.ways[number] for number in numbers]
    home = spots.depots[vehicle.depot] if vehicle.depot >= 0 else Way(ways[0].entry, ways[0].entry)
    walk, here = [], home.exit
    for way in (*ways, home):
        walk += [step_keys(streets, passage, False) for passage in spots.chain(here, way.entry)]
        walk += [step_keys(streets, way.passage, True)] if way.passage >= 0 else []
        here = way.exit
    junctions = (assignment.services[service].junction for service in services if service != assignment.via)
    return {"vehicle": vehicle.id, "walk": walk, "nodes": [streets.junctions[k].id for k in junctions if k >= 0]}
