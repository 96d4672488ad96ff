"""What a planner sees of the routes."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence
from functools import partial

from reconf.pack import Headline, Listing, View
from reconf.packs.arc_routing.access import Obstacle
from reconf.packs.arc_routing.listings import drivers_list, steps_listing
from reconf.packs.arc_routing.maps import geojson_of, map_of
from reconf.packs.arc_routing.network import Network, Service
from reconf.packs.arc_routing.verifier import Route
from reconf.report.figures import counted, grouped
from reconf.report.pictures import bars
from reconf.report.tables import Entry


def view_of(
    network: Network,
    routes: Sequence[Route],
    left_out: Sequence[tuple[Service, Obstacle]],
    terms: Mapping[str, float],
    drawn: bool,
) -> View:
    cost, total = sum(route.cost for route in routes), len(network.services)
    done = counted(total, "service") if not left_out else f"{total - len(left_out):,} of {counted(total, 'service')}"
    missed = [service for service, _ in left_out]
    listings = [
        steps_listing(network, routes),
        _routes_listing(network, routes),
        *([Listing("Left out", ["Reason", "Detail"], [obstacle for _, obstacle in left_out])] if left_out else []),
        *(drivers_list(network.streets, route) for route in routes),
    ]
    pictures = [map_of(network, routes, missed)] if drawn else []
    if len(routes) > 1:
        pictures.append(bars("Length", [(route.name, route.length, grouped(route.length)) for route in routes]))
        if any(route.load for route in routes):
            pictures.append(bars("Load", [(route.name, route.load, _load_text(route)) for route in routes]))
    return View(
        f"{done} in {counted(len(routes), 'route')}, at a cost of {grouped(cost)}.",
        _headlines(network, routes, terms, len(left_out)),
        listings,
        pictures,
        {".geojson": partial(geojson_of, network, routes, missed)} if drawn else {},
    )


def _load_text(route: Route) -> str:
    capacity = route.vehicle.capacity
    return f"{grouped(route.load)} of {grouped(capacity)}" if capacity < float("inf") else grouped(route.load)


def _headlines(network: Network, routes: Sequence[Route], terms: Mapping[str, float], missed: int) -> list[Headline]:
    length, idle = sum(terms.values()), terms.get("travel", 0.0)
    parts = ", ".join(f"{name} {grouped(amount)}" for name, amount in terms.items() if amount)
    headlines = [Headline("Length" if network.district_cost else "Cost", grouped(length), parts)]
    if network.district_cost and routes:
        q = [route.q for route in routes]
        headlines.insert(0, Headline("Cost", grouped(sum(route.cost for route in routes)), "of all districts"))
        headlines.append(Headline("Compactness", f"{statistics.mean(q):.2f}", f"the mean q; the least is {min(q):.2f}"))
    if length:
        headlines.append(Headline("Driving without serving", f"{idle / length:.1%}", "of the length"))
    if network.has_fleet:
        used = len({route.vehicle.id for route in routes})
        headlines.append(
            Headline("Routes", f"{len(routes):,}", f"by {used:,} of {counted(len(network.vehicles), 'vehicle')}")
        )
    return [*headlines, Headline("Left out", f"{missed:,}", alarming=True)] if missed else headlines


def _routes_listing(network: Network, routes: Sequence[Route]) -> Listing:
    rows: list[list[Entry]] = [
        [
            route.name,
            sum(step.serve for step in route.steps) + len(route.stops),
            route.load,
            route.terms["travel"],
            route.terms["turns"],
            round(route.q, 3),
            route.length,
            *([route.cost] if network.district_cost else []),
        ]
        for route in routes
    ]
    last = ["Length", "Cost"] if network.district_cost else ["Cost"]
    return Listing("Routes", ["Route", "Services", "Load", "Travel", "Turns", "Compactness", *last], rows, printed=50)
