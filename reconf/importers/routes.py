"""Vehicle routing: with capacities (VRPLIB), time windows (Solomon), and pickups and deliveries (Li and Lim)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from reconf.importers.distances import Stop, nested, read_geography
from reconf.importers.draft import Draft
from reconf.importers.lines import Line, Numbers
from reconf.importers.tsplib import TsplibFile

_FIELDS = ("site.x", "site.y", "demand", "earliest", "latest", "service")


class Customer(NamedTuple):
    fields: dict[str, float]
    rest: Numbers  # what else its line holds


def read_vrplib(lines: list[Line]) -> list[Draft]:
    file = TsplibFile(lines, ["CVRP"], ("CAPACITY", "VEHICLES", "DEMAND_SECTION", "DEPOT_SECTION"))
    geography, draft = read_geography(file), Draft("vrplib")
    capacity = file.numbers("CAPACITY").number("CAPACITY", 0)
    demands = [demand for (demand,) in file.by_node("DEMAND_SECTION", 1, "a demand")]
    depots = file.nodes("DEPOT_SECTION") if "DEPOT_SECTION" in file else [1]
    if len(depots) != 1:
        raise file.line("DEPOT_SECTION").error(f"there should be one depot, but there are {len(depots)}")
    for stop, demand in zip(geography.stops, demands, strict=True):
        if stop["id"] != depots[0]:
            stop["demand"] = demand
    geography.add_to(draft, depots[0], "customers.csv")
    count = file.numbers("VEHICLES").whole("VEHICLES", 1) if "VEHICLES" in file else _ample_fleet(demands, capacity)
    _add_fleet(draft, min(count, file.size - 1), capacity)
    return [draft]


def _ample_fleet(demands: Sequence[float], capacity: float) -> int:
    """A good margin above what it takes to load the demands one vehicle after another, largest first."""
    vehicles, room = 0, 0.0
    for demand in sorted(demands, reverse=True):
        if demand > room:
            vehicles, room = vehicles + 1, capacity
        room -= demand
    return math.ceil(1.25 * vehicles) + 3


def read_solomon(lines: list[Line]) -> list[Draft]:
    """The first line is the instance's name, and captions stand between it and the depot."""
    fleet = next((index for index, line in enumerate(lines) if line.numeric and len(line.text.split()) > 1), None)
    if fleet is None:
        raise lines[-1].error("the file ends without the number of vehicles and their capacity")
    depot = next((index for index, line in enumerate(lines) if index > fleet and line.numeric), len(lines))
    heading, customers = Numbers.on(lines[fleet]), _customers(lines[fleet], lines[depot:])
    draft = _timed_routes("vrptw", heading, customers, {})
    for numbers in (heading, *(customer.rest for customer in customers.values())):
        numbers.finish()
    draft.set("define", {"travel(a, b)": "floor(10 * dist(a.site, b.site)) / 10"})
    return [draft]


def read_lilim(lines: list[Line]) -> list[Draft]:
    heading, customers = Numbers.on(lines[0]), _customers(lines[0], lines[1:])
    partners = {}
    for number, (_, rest) in customers.items():
        partners[number] = rest.whole("the pickup"), rest.whole("the delivery")
        rest.finish()
    for number, (pickup, delivery) in partners.items():
        mirrored = (0, number) if pickup else (number, 0)
        if number and (bool(pickup) == bool(delivery) or partners.get(pickup or delivery) != mirrored):
            raise customers[number].rest.line.error(f"{number} needs one pickup or one delivery that names it in turn")
    pickups: dict[int, Stop] = {number: {"pickup": pickup or None} for number, (pickup, _) in partners.items()}
    draft = _timed_routes("lilim", heading, customers, pickups)
    heading.several(min(heading.left, 1), "the speed")
    heading.finish()
    return [draft]


def _customers(heading: Line, lines: list[Line]) -> dict[int, Customer]:
    """By number, starting with the depot, which is 0."""
    if len(lines) < 2:
        raise [heading, *lines][-1].error("the file ends where a depot and customers should follow")
    customers: dict[int, Customer] = {}
    for numbers in map(Numbers.on, lines):
        number = numbers.whole("the customer's number")
        if number in customers or (number and not customers):
            raise numbers.line.error(
                f"customer {number} comes twice" if customers else "the depot, 0, should come first"
            )
        fields = {field: numbers.number(f"the column {field.removeprefix('site.')}") for field in _FIELDS}
        if fields["latest"] < fields["earliest"]:
            raise numbers.line.error("this time window closes before it opens")
        customers[number] = Customer(fields, numbers)
    return customers


def _timed_routes(template: str, heading: Numbers, customers: dict[int, Customer], more: dict[int, Stop]) -> Draft:
    draft, depot = Draft(template), customers[0].fields
    rows = [{"id": number, **fields, **more.get(number, {})} for number, (fields, _) in customers.items() if number]
    draft.set("time", {"start": depot["earliest"], "end": depot["latest"]})
    draft.table("tasks", "customers.csv", rows)
    draft.set("data", {"depot": nested({"id": 0, "site.x": depot["site.x"], "site.y": depot["site.y"]})})
    vehicles = heading.whole("the number of vehicles", 1)
    _add_fleet(draft, min(vehicles, len(rows)), heading.number("the capacity", 0))
    return draft


def _add_fleet(draft: Draft, count: int, capacity: float) -> None:
    draft.table(
        "resources", "vehicles.csv", [{"id": f"V{number + 1}", "capacity": capacity} for number in range(count)]
    )
