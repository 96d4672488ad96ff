"""A checked spec of the pack, and its results as keys."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from reconf.errors import Fault, series
from reconf.pack import Judgement, PackProblem, Plan, View
from reconf.packs.arc_routing.access import Access, Obstacle
from reconf.packs.arc_routing.fleet import read_network
from reconf.packs.arc_routing.network import Service
from reconf.packs.arc_routing.reading import Reader
from reconf.packs.arc_routing.spots import Spots
from reconf.packs.arc_routing.verifier import Inspection, Route
from reconf.packs.arc_routing.walks import Assignment, Solution, step_keys, written_routes
from reconf.report.figures import counted, grouped
from reconf.spec import limits

if TYPE_CHECKING:
    from reconf.pack import Search
    from reconf.spec.grid import Sheet
    from reconf.spec.schema import Solver
    from reconf.spec.spec import Spec


class ArcRouting(PackProblem[Solution]):
    algorithms = ("memetic", "agents")

    def __init__(self, spec: Spec) -> None:
        reader = Reader(spec)
        self.spec, self.network = spec, read_network(reader)
        self.access = Access(self.network, Spots(self.network))
        self.assignment = Assignment(self.access)
        self.warnings = [*reader.findings.warnings, *self._cautions(reader)]
        links = self.network.streets.links
        self.formats = (".geojson",) if links and all(link.shape for link in links) else ()

    def _cautions(self, reader: Reader) -> list[Fault]:
        network, obstacles, cautions = self.network, self.access.obstacles, []
        for index, obstacle in list(obstacles.items())[: limits.FAULTS_A_COLUMN]:
            service = network.services[index]
            row = network.streets.links[service.link].row if service.passages else reader.nodes.rows[service.junction]
            cautions.append(Fault(obstacle.detail, row.place, "It will be left out."))
        if len(obstacles) > len(cautions):
            cautions.append(Fault(f"{len(obstacles) - len(cautions):,} more will be left out", cautions[-1].place))
        demand = sum(service.demand for service in network.services)
        room = sum(
            vehicle.capacity * vehicle.trips for vehicle in network.vehicles if vehicle.capacity and vehicle.trips
        )
        if demand > room * (1 + 1e-9):
            message = f"the demand is {grouped(demand)}, and the vehicles take {grouped(room)} in all"
            cautions.append(Fault(message, reader.place("data.vehicles"), "Add vehicles, or allow them more trips."))
        if not network.services:
            cautions.append(Fault("nothing is required, so there is no route", reader.place("data.links")))
        return cautions

    def facts(self) -> Sequence[str]:
        network, streets = self.network, self.network.streets
        one_way, at_nodes = sum(link.one_way for link in streets.links), sum(not s.passages for s in network.services)
        nodes = counted(len(streets.junctions), "node")
        forbidden = sum(cost == math.inf for cost in streets.turns.values())
        depots = [streets.junctions[depot].id for depot in (*self.access.spots.depots, network.via) if depot >= 0]
        fleet = counted(len(network.vehicles), "vehicle") if network.has_fleet else "one closed walk"
        return [
            f"{counted(len(streets.links), 'link')}, {one_way:,} of them one-way, between {nodes}",
            f"{counted(len(network.services) - at_nodes, 'service')} along links and {at_nodes:,} at nodes",
            f"{counted(len(streets.turns) - forbidden, 'turn')} with a cost, and {forbidden:,} forbidden",
            f"{fleet}, from {series(depots)}" if depots else f"{fleet}, without a depot",
            *([f"districts, each costing {network.district_cost.source.text}"] if network.district_cost else []),
        ]

    def search(self, settings: Solver, earlier: Plan | None) -> Search[Solution]:
        from reconf.packs.arc_routing.search.run import StreetSearch

        start = self.assignment.solution_of(earlier) if earlier else None
        return StreetSearch(self.spec, self.assignment, settings, start)

    def plan(self, solution: Solution) -> Mapping[str, Any]:
        return {"routes": written_routes(self.assignment, solution)}

    def plan_of_sheet(self, sheet: Sheet) -> Mapping[str, Any]:
        from reconf.packs.arc_routing.listings import routes_of_sheet

        return {"routes": routes_of_sheet(sheet)}

    def verify(self, plan: Plan) -> Judgement:
        network = self.network
        inspection = Inspection(network, plan, self.spec.scope.epoch)
        routes, left_out = inspection.routes, [self._left_out(index) for index in inspection.missing]
        objective = math.fsum(route.cost for route in routes)
        parts = [route.terms for route in routes]
        terms = {name: math.fsum(part[name] for part in parts) for name in (parts[0] if parts else ())}

        def view() -> View:
            from reconf.packs.arc_routing.view import view_of

            return view_of(network, routes, left_out, terms, drawn=bool(self.formats))

        return Judgement(
            objective=objective,
            terms={"districts": objective} if network.district_cost else terms,
            keys={
                "routes": [self._route_keys(route) for route in routes],
                "unassigned": [self._service_keys(service) | obstacle._asdict() for service, obstacle in left_out],
            },
            violations=inspection.violations,
            left_out=len(left_out),
            view=view,
        )

    def _left_out(self, index: int) -> tuple[Service, Obstacle]:
        network, service = self.network, self.network.services[index]
        limited = any(vehicle.capacity < math.inf for vehicle in network.vehicles)
        other = Obstacle("capacity" if limited else "rule", f"{network.name(service)} is in no route")
        return service, self.access.obstacles.get(index, other)

    def _service_keys(self, service: Service) -> dict[str, str]:
        streets = self.network.streets
        return (
            {"link": streets.links[service.link].id}
            if service.passages
            else {"node": streets.junctions[service.junction].id}
        )

    def _route_keys(self, route: Route) -> dict[str, Any]:
        streets = self.network.streets
        return {
            "vehicle": route.vehicle.id,
            "trip": route.trip,
            "cost": route.cost,
            "length": route.length,
            "load": route.load,
            "q": route.q,
            "walk": [step_keys(streets, step.passage, step.serve) for step in route.steps],
            "nodes": [streets.junctions[junction].id for junction in route.stops],
        }
