"""Routes as tables: every step for a spreadsheet, and a shorter list for each driver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from reconf.errors import SpecError
from reconf.pack import Listing
from reconf.pack.cells import texts_under
from reconf.packs.arc_routing.network import Network, Streets
from reconf.packs.arc_routing.verifier import Route
from reconf.report.tables import Entry
from reconf.spec.findings import Unreadable
from reconf.spec.grid import Sheet
from reconf.spec.numerals import parse_truth

BACKWARDS = "reverse"  # in the column Turn, for the way back round a link whose ends are one node
_STRAIGHT, _SHARP = 30.0, 135.0  # degrees


def _events(streets: Streets, route: Route) -> Iterator[tuple[int, int]]:
    """The index of each step with -1, and -1 with each junction served, where the route first comes to it."""
    stops = dict.fromkeys(route.stops)
    for junction in list(stops):
        if not route.steps or junction == streets.tail(route.steps[0].passage):
            yield -1, junction
            del stops[junction]
    for index, step in enumerate(route.steps):
        yield index, -1
        if (junction := streets.head(step.passage)) in stops:
            yield -1, junction
            del stops[junction]


def _turn(streets: Streets, route: Route, index: int) -> str:
    angle = streets.angle(route.steps[index - 1].passage, route.steps[index].passage) if index else None
    if angle is None:
        return ""
    if abs(angle) > 179:
        return "U-turn"
    side = "left" if angle > 0 else "right"
    return "straight on" if abs(angle) < _STRAIGHT else f"sharp {side}" if abs(angle) > _SHARP else side


def steps_listing(network: Network, routes: Sequence[Route]) -> Listing:
    """A node that is served has a row without a link."""
    streets = network.streets
    rows: list[list[Entry]] = []
    for route in routes:
        for index, junction in _events(streets, route):
            row: list[Entry] = [route.vehicle.id, route.trip]
            if index < 0:
                name = streets.junctions[junction].id
                rows.append([*row, None, None, name, name, "yes", None, *route.stops[junction]])
                continue
            step = route.steps[index]
            link = streets.links[step.passage >> 1]
            ends = [streets.junctions[end].id for end in (streets.tail(step.passage), streets.head(step.passage))]
            turn = BACKWARDS if ends[0] == ends[1] and step.passage & 1 else _turn(streets, route, index)
            rows.append(
                [
                    *row,
                    link.id,
                    link.label,
                    *ends,
                    "yes" if step.serve else "no",
                    turn,
                    step.turn + step.cost,
                    step.demand,
                ]
            )
    headings = ["Vehicle", "Trip", "Link", "Name", "From", "To", "Serve", "Turn", "Cost", "Demand"]
    unused = {"Vehicle", "Trip"} if not network.has_fleet else set()
    unused |= {
        name
        for k, name in enumerate(headings)
        if name in ("Name", "Turn", "Demand") and not any(row[k] for row in rows)
    }
    kept = [k for k, name in enumerate(headings) if name not in unused]
    note = "A step's cost includes the turn into it."
    return Listing(
        "Steps", [headings[k] for k in kept], [[row[k] for k in kept] for row in rows], note, 40 * (len(routes) == 1)
    )


def routes_of_sheet(sheet: Sheet) -> list[dict[str, Any]]:
    link, start, end, serve = (texts_under(sheet, heading) for heading in ("Link", "From", "To", "Serve"))
    vehicle, trip, turn = (sheet.columns.get(name, [""] * sheet.size) for name in ("vehicle", "trip", "turn"))
    routes: dict[tuple[str, str], dict[str, Any]] = {}
    for k in range(sheet.size):
        route = routes.setdefault((vehicle[k], trip[k]), {"vehicle": vehicle[k] or None, "walk": [], "nodes": []})
        try:
            served = bool(serve[k]) and parse_truth(serve[k])
        except Unreadable as error:
            raise SpecError(error.at(sheet.place(k, "Serve"))) from None
        if link[k]:
            route["walk"].append(
                {"link": link[k], "from": start[k], "to": end[k], "serve": served, "reverse": turn[k] == BACKWARDS}
            )
        elif served:
            route["nodes"].append(end[k] or start[k])
    return list(routes.values())


def drivers_list(streets: Streets, route: Route) -> Listing:
    """Steps along one street are one line, for as long as the work stays the same."""

    def name(passage: int) -> str:
        return streets.links[passage >> 1].label or streets.links[passage >> 1].id

    def place(passage: int) -> str:
        """The junction at its end, by the streets that cross there if it has no name of its own."""
        junction = streets.junctions[streets.head(passage)]
        labels = (streets.links[other >> 1].label for other in streets.leaving[streets.head(passage)])
        others = [label for label in dict.fromkeys(labels) if label and label != name(passage)]
        if others and not junction.row:
            return " / ".join(others)
        return (
            "its end"
            if len(streets.leaving[streets.head(passage)]) == 1 and " " in junction.id and not junction.row
            else junction.id
        )

    line = 0

    def line_of(event: tuple[int, int]) -> int:
        nonlocal line
        index = event[0]
        before, step = route.steps[index - 1 : index + 1] if index > 0 else (None, None)
        alike = before and step and (name(before.passage), before.serve) == (name(step.passage), step.serve)
        line += not alike or _turn(streets, route, index) not in ("", "straight on")
        return line if index >= 0 else -line

    rows: list[list[Entry]] = []
    load = 0.0
    for _, events in groupby(_events(streets, route), line_of):
        (index, junction), *others = events
        if index < 0:
            cost, demand = route.stops[junction]
            row: list[Entry] = [None, "stop at", streets.junctions[junction].id, None]
        else:
            steps = route.steps[index : index + 1 + len(others)]
            cost, demand = sum(step.turn + step.cost for step in steps), sum(step.demand for step in steps)
            row = [
                _turn(streets, route, index),
                "serve" if steps[0].serve else "drive",
                name(steps[0].passage),
                place(steps[-1].passage),
            ]
        load += demand
        rows.append([len(rows) + 1, *row, cost, load])
    return Listing(route.name, ["", "Turn", "Do", "Street", "As far as", "Cost", "Load"], rows, group="Drivers' lists")
