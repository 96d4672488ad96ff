"""Drives each walk again, step by step, to find what it costs and which rules it breaks."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from pydantic import Field

from reconf.errors import Fault, SpecError, suggestion
from reconf.formula import compile_closure
from reconf.formula.scope import Epoch
from reconf.pack import Plan, PlanPart
from reconf.packs.arc_routing.network import Network, Service, Vehicle
from reconf.report.figures import counted, readable
from reconf.spec.findings import quote


class WrittenStep(PlanPart):
    link: str
    start: str = Field(alias="from")
    end: str = Field(alias="to")
    serve: bool = False
    reverse: bool = False  # tells the direction round a link whose ends are one node


class WrittenRoute(PlanPart):
    vehicle: str | None = None
    walk: list[WrittenStep]
    nodes: list[str] = Field(default_factory=list)


class WrittenRoutes(PlanPart):
    routes: list[WrittenRoute]


@dataclass
class Step:
    passage: int
    serve: bool
    cost: float = 0.0
    turn: float = 0.0  # the cost of the turn into it
    demand: float = 0.0


@dataclass
class Route:
    vehicle: Vehicle
    trip: int
    steps: list[Step]
    stops: dict[int, tuple[float, float]] = field(default_factory=dict)  # by junction served: its cost and demand
    cost: float = 0.0
    q: float = 1.0

    @property
    def name(self) -> str:
        name = self.vehicle.id or "The walk"
        return f"{name}, trip {self.trip}" if self.vehicle.trips > 1 or self.trip > 1 else name

    @property
    def terms(self) -> dict[str, float]:
        served = [step.cost for step in self.steps if step.serve] + [cost for cost, _ in self.stops.values()]
        return {
            "service": math.fsum(served),
            "travel": math.fsum(step.cost for step in self.steps if not step.serve),
            "turns": math.fsum(step.turn for step in self.steps),
            "trips": self.vehicle.trip_cost,
        }

    @property
    def length(self) -> float:
        return math.fsum(self.terms.values())

    @property
    def load(self) -> float:
        return math.fsum([*(step.demand for step in self.steps), *(demand for _, demand in self.stops.values())])


def passage_of(network: Network, link: int, step: WrittenStep) -> int | None:
    streets = network.streets
    start, end = (streets.junctions[junction].id for junction in streets.links[link].ends)
    if (step.start, step.end) == (start, end):
        return 2 * link + (start == end and step.reverse)
    return 2 * link + 1 if (step.start, step.end) == (end, start) else None


class Inspection:
    """After it is made, `routes` has the figures, and `missing` the indexes of the services that no route does."""

    def __init__(self, network: Network, plan: Plan, epoch: Epoch) -> None:
        self.network, self.streets, self._plan = network, network.streets, plan
        self.violations: list[tuple[str, str]] = []
        self._links = {link.id: index for index, link in enumerate(self.streets.links)}
        self._vehicles = {vehicle.id: vehicle for vehicle in network.vehicles}
        self._price = network.district_cost and compile_closure(network.district_cost, epoch)
        self._trips: Counter[str | None] = Counter()
        self._to_do: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, service in enumerate(network.services):
            self._to_do[service.link, service.junction].append(index)
        written = enumerate(plan.read(WrittenRoutes).routes)
        self.routes = [self._route(route, number) for number, route in written if route.walk or route.nodes]
        self.missing = sorted(index for indexes in self._to_do.values() for index in indexes)
        for vehicle in network.vehicles:
            if (count := self._trips[vehicle.id]) > vehicle.trips:
                made = f"{vehicle.id} makes {counted(count, 'trip')}" if vehicle.id else f"there are {count} walks"
                self.violations.append(("trips", f"{made}, and the limit is {vehicle.trips:g}"))

    def _known(self, known: dict[Any, Any], what: str, name: str | None, *path: str | int) -> Any:
        if name not in known:
            message = f"there is no {what} {quote(name)}" if name else f"this route has no {what}"
            hint = suggestion(name or "", list(map(str, known))[:2000])
            raise SpecError(Fault(message, self._plan.place("routes", *path), hint))
        return known[name]

    def _route(self, written: WrittenRoute, number: int) -> Route:
        name = written.vehicle if self.network.has_fleet else None
        vehicle = self._known(self._vehicles, "vehicle", name, number, "vehicle")
        self._trips[name] += 1
        route = Route(vehicle, self._trips[name], [self._step(step, number, k) for k, step in enumerate(written.walk)])

        def broken(rule: str, detail: str) -> None:
            self.violations.append((rule, f"{route.name} {detail}"))

        for step in route.steps:
            self._drive(route, step, broken)
        self._connect(route, broken)
        junctions = [self._known(self.streets.junction_named, "node", node, number, "nodes") for node in written.nodes]
        self._stop(route, junctions, broken)
        if not vehicle.holds(route.load):
            broken("capacity", f"carries {readable(route.load)}, and its capacity is {readable(vehicle.capacity)}")
        self._appraise(route, broken)
        return route

    def _step(self, step: WrittenStep, number: int, place: int) -> Step:
        link = self._known(self._links, "link", step.link, number, "walk", place, "link")
        passage = passage_of(self.network, link, step)
        if passage is None:
            start, end = (self.streets.junctions[junction].id for junction in self.streets.links[link].ends)
            message = f"link {step.link} does not lead from {step.start} to {step.end}"
            raise SpecError(
                Fault(message, self._plan.place("routes", number, "walk", place), f"It joins {start} and {end}.")
            )
        return Step(passage, step.serve)

    def _drive(self, route: Route, step: Step, broken: Callable[[str, str], None]) -> None:
        link, cost = self.streets.links[step.passage >> 1], self.streets.cost(step.passage)
        if cost == math.inf:
            closed = min(link.costs) == math.inf
            broken(
                *(
                    ("cost", f"drives the closed link {link.id}")
                    if closed
                    else ("one_way", f"drives {link.id} the wrong way")
                )
            )
            step.cost = 0.0 if closed else min(link.costs)
        else:
            step.cost = cost
        if step.serve and cost < math.inf:
            service = self._claim(step.passage >> 1, -1, step.passage)
            if service is None:
                broken("required", f"serves {link.id}, which needs no service, or no more")
                return
            rate = route.vehicle.rates.links[step.passage >> 1]
            if rate == math.inf:
                broken("service_cost", f"cannot serve {link.id}")
            step.cost, step.demand = cost if rate is None or rate == math.inf else rate, service.demand

    def _claim(self, link: int, junction: int, passage: int) -> Service | None:
        to_do = self._to_do.get((link, junction), [])
        for index in to_do:
            if link < 0 or passage in self.network.services[index].passages:
                to_do.remove(index)
                return self.network.services[index]
        return None

    def _connect(self, route: Route, broken: Callable[[str, str], None]) -> None:
        streets, steps, depot, via = self.streets, route.steps, route.vehicle.depot, self.network.via
        if not steps:
            return
        for one, other in pairwise(steps if depot >= 0 else [steps[-1], *steps]):
            here, there = streets.head(one.passage), streets.tail(other.passage)
            names = [streets.links[step.passage >> 1].id for step in (one, other)]
            if here != there:
                at, then = streets.junctions[here].id, streets.junctions[there].id
                broken("walk", f"ends {names[0]} at {at}, but goes on with {names[1]} from {then}")
            elif (cost := streets.turns.get((one.passage, other.passage), 0.0)) == math.inf:
                broken(
                    "turn_cost",
                    f"makes the forbidden turn from {names[0]} to {names[1]} at {streets.junctions[here].id}",
                )
            else:
                other.turn = cost
        for verb, junction in (("starts", streets.tail(steps[0].passage)), ("ends", streets.head(steps[-1].passage))):
            if depot >= 0 and junction != depot:
                broken("depot", f"{verb} at {streets.junctions[junction].id}, not at {streets.junctions[depot].id}")
        if via >= 0 and all(streets.head(step.passage) != via for step in steps):
            broken("depot", f"does not pass {streets.junctions[via].id}")

    def _stop(self, route: Route, junctions: Sequence[int], broken: Callable[[str, str], None]) -> None:
        passed = {self.streets.head(step.passage) for step in route.steps}
        home = max(route.vehicle.depot, self.network.via)
        passed.update([home] if home >= 0 else junctions[: not route.steps])
        for junction in junctions:
            name, cost = self.streets.junctions[junction].id, route.vehicle.rates.junctions[junction]
            if junction not in passed:
                broken("walk", f"serves node {name} without passing it")
            elif (service := self._claim(-1, junction, -1)) is None:
                broken("node_required", f"serves node {name}, which needs no service, or no more")
            else:
                route.stops[junction] = (cost if cost < math.inf else 0.0, service.demand)
                if cost == math.inf:
                    broken("node_service_cost", f"cannot serve node {name}")

    def _appraise(self, route: Route, broken: Callable[[str, str], None]) -> None:
        links = {step.passage >> 1 for step in route.steps if step.serve}
        junctions = {junction for link in links for junction in self.streets.links[link].ends}
        degrees = sum(len(self.streets.leaving[junction]) for junction in junctions)
        route.q, route.cost = len(links) / (degrees - len(links)) if links else 1.0, route.length
        if self._price and self.network.district_cost:
            given = {
                "vehicle": route.vehicle.row,
                "length": route.cost,
                "load": route.load,
                "q": route.q,
                "share": route.vehicle.share,
            }
            price = self._price(*(given[variable.name] for variable in self.network.district_cost.variables))
            if math.isfinite(price):
                route.cost = price
            else:
                broken("district_cost", f"has a cost of {price:g}")
