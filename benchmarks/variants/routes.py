"""Delivery rounds with further rules, beside PyVRP. A minute's drive is one unit of distance, and costs are whole."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from random import Random
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import NDArray

from benchmarks.contest import Peer
from benchmarks.specialists.routes import NAME, solve_model

Row = dict[str, Any]
Variant = tuple[dict[str, Any], Peer]

_DEPOT = {"id": "depot", "x": 50, "y": 50}
_DAY = 600
_WINDOWS = {"release": "task.opens", "latest_start": "task.closes"}
_DRIVING = "sum(preptime(r) for r in resources)"
_BARRED = 10 * _DAY  # PyVRP keeps a vehicle from a stop by a leg too long to drive


def mixed_fleet(random: Random) -> Variant:
    """Chilled goods need a fridge, loads have a weight and a volume, and each kind of vehicle has its own costs."""
    stops = _stops(random, 300, window=240)
    for stop in stops:
        stop |= {"crates": random.randint(1, 8), "chilled": random.random() < 0.25}
    kinds: dict[str, tuple[int, Row]] = {
        "van": (12, {"payload": 400, "room": 60, "fridge": False, "per_day": 150, "per_minute": 2}),
        "fridge": (10, {"payload": 450, "room": 55, "fridge": True, "per_day": 260, "per_minute": 3}),
        "lorry": (5, {"payload": 800, "room": 130, "fridge": False, "per_day": 320, "per_minute": 3}),
    }
    semantics = _WINDOWS | {
        "capability": "resource.fridge or not task.chilled",
        "load": "[task.kg, task.crates]",
        "capacity": "[resource.payload, resource.room]",
        "minimize": {
            "vehicles": "sum(r.per_day for r in resources if length(tasksfor(r)) > 0)",
            "driving": "sum(r.per_minute * preptime(r) for r in resources)",
        },
    }
    vehicles = [vehicle for name, (count, kind) in kinds.items() for vehicle in _vehicles(name, count, **kind)]
    legs = _legs(stops)
    chilled = np.array([False, *(stop["chilled"] for stop in stops)])
    warm_legs = np.where(chilled[:, None] | chilled, _BARRED, legs)
    np.fill_diagonal(warm_legs, 0)
    fleet = [
        pyvrp.VehicleType(
            count,
            [kind["payload"], kind["room"]],
            fixed_cost=kind["per_day"],
            unit_distance_cost=kind["per_minute"],
            tw_late=_DAY,
            profile=0 if kind["fridge"] else 1,
            name=name,
        )
        for name, (count, kind) in kinds.items()
    ]
    clients = _clients(stops, ("kg", "crates"))
    return _spec(stops, vehicles, semantics), _peer(stops, fleet, [legs, warm_legs], clients)


def prizes(random: Random) -> Variant:
    """Too few vans for all the stops. One that is passed over forfeits its prize."""
    stops, vans, payload = _stops(random, 400, window=120), 8, 700
    for stop in stops:
        stop["prize"] = random.randint(5, 60)
    forfeited = "sum(t.prize for t in tasks if not assigned(t))"
    semantics = _WINDOWS | {"optional": True, "minimize": {"driving": _DRIVING, "forfeited": forfeited}}
    fleet = [pyvrp.VehicleType(vans, [payload], tw_late=_DAY, name="van")]
    spec = _spec(stops, _vehicles("van", vans, payload=payload), semantics)
    return spec, _peer(stops, fleet, [_legs(stops)], _clients(stops))


def reloads(random: Random) -> Variant:
    """Small vans make several trips a day, and each trip begins with loading."""
    stops, vans, payload, loading = _stops(random, 200), 10, 200, 15
    semantics = {
        "setup": f"if(hasvalue(previous), drive(previous, task), {loading} + drive(depot, task))",
        "reload": f"drive(previous, depot) + {loading} + drive(depot, task)",
    }
    legs = _legs(stops)
    legs[0, 1:] += loading
    fleet = [pyvrp.VehicleType(vans, [payload], tw_late=_DAY, reload_depots=[0], name="van")]
    spec = _spec(stops, _vehicles("van", vans, payload=payload), semantics)
    return spec, _peer(stops, fleet, [legs], _clients(stops))


def overtime(random: Random) -> Variant:
    """All drivers clock on at once. The work is more than their shifts hold, and each minute beyond has a price."""
    stops, vans, payload, shift, rate = _stops(random, 250, window=300), 10, 800, 420, 2
    beyond = f"{rate} * sum(max(0, complete(r) - {shift}) for r in resources)"
    semantics = _WINDOWS | {"minimize": {"driving": _DRIVING, "overtime": beyond}}
    van = pyvrp.VehicleType(
        vans,
        [payload],
        tw_late=_DAY,
        start_late=0,
        shift_duration=shift,
        max_overtime=_DAY - shift,
        unit_overtime_cost=rate,
        name="van",
    )
    spec = _spec(stops, _vehicles("van", vans, payload=payload), semantics)
    return spec, _peer(stops, [van], [_legs(stops)], _clients(stops))


def shipments(random: Random) -> Variant:
    """Goods go from one stop to another on the same van, with a window at each end."""
    stops, vans, payload, orders = _stops(random, 200), 25, 120, []
    for index in range(0, len(stops), 2):
        pickup, delivery = stops[index : index + 2]
        ready = random.randint(0, 240)
        arrives = max(ready, _drive(_DEPOT, pickup)) + pickup["service"] + _drive(pickup, delivery)
        pickup |= {"opens": ready, "closes": ready + 120}
        delivery |= {"opens": arrives, "closes": arrives + 150, "kg": -pickup["kg"], "pickup": pickup["id"]}
        order = pyvrp.Shipment(
            pickup_location=index + 1,
            delivery_location=index + 2,
            pickup_tw_early=pickup["opens"],
            pickup_tw_late=pickup["closes"],
            pickup_service_duration=pickup["service"],
            delivery_tw_early=delivery["opens"],
            delivery_tw_late=delivery["closes"],
            delivery_service_duration=delivery["service"],
            amount=[pickup["kg"]],
        )
        orders.append(order)
    semantics = _WINDOWS | {"after": "task.pickup", "same_resource": "task.pickup"}
    spec = _spec(stops, _vehicles("van", vans, payload=payload), semantics) | {
        "metadata": {"tasks": {"pickup": "tasks"}}
    }
    fleet = [pyvrp.VehicleType(vans, [payload], tw_late=_DAY, name="van")]
    return spec, _peer(stops, fleet, [_legs(stops)], orders=orders)


def _stops(random: Random, count: int, window: int | None = None) -> list[Row]:
    stops = []
    for number in range(1, count + 1):
        stop = {"id": f"S{number}", "x": random.randint(0, 100), "y": random.randint(0, 100)}
        stop |= {"kg": random.randint(5, 45), "service": random.randint(5, 15)}
        if window:
            opens = random.randint(0, _DAY - window - 60)
            stop |= {"opens": opens, "closes": opens + window}
        stops.append(stop)
    return stops


def _vehicles(kind: str, count: int, **fields: object) -> list[Row]:
    return [{"id": f"{kind}{number + 1}", **fields} for number in range(count)]


def _spec(stops: list[Row], vehicles: list[Row], semantics: Row) -> dict[str, Any]:
    usual = {
        "duration": "task.service",
        "setup": "if(hasvalue(previous), drive(previous, task), drive(depot, task))",
        "wrapup": "if(hasvalue(next), 0, drive(task, depot))",
        "load": "task.kg",
        "capacity": "resource.payload",
        "minimize": _DRIVING,
    }
    return {
        "time": {"unit": "minutes", "end": _DAY},
        "data": {"tasks": stops, "resources": vehicles, "depot": _DEPOT},
        "define": {"drive(a, b)": "round(dist(xy(a.x, a.y), xy(b.x, b.y)))"},
        "semantics": usual | semantics,
    }


def _drive(a: Row, b: Row) -> int:
    return round(math.hypot(a["x"] - b["x"], a["y"] - b["y"]))


def _legs(stops: Sequence[Row]) -> NDArray[np.int64]:
    sites = [_DEPOT, *stops]
    return np.array([[_drive(a, b) for b in sites] for a in sites])


def _clients(stops: Sequence[Row], loads: Sequence[str] = ("kg",)) -> list[pyvrp.Client]:
    return [
        pyvrp.Client(
            location,
            delivery=[stop[load] for load in loads],
            service_duration=stop["service"],
            tw_early=stop.get("opens", 0),
            tw_late=stop.get("closes", _DAY),
            prize=stop.get("prize", 0),
            required="prize" not in stop,
        )
        for location, stop in enumerate(stops, 1)
    ]


def _peer(
    stops: Sequence[Row],
    fleet: list[pyvrp.VehicleType],
    profiles: list[Any],  # matrices of legs, which PyVRP's stubs give a type that no array has
    clients: Sequence[pyvrp.Client] = (),
    orders: Sequence[pyvrp.Shipment] = (),
) -> Peer:
    sites: list[Row] = [_DEPOT, *stops]
    locations = [pyvrp.Location(site["x"], site["y"], name=site["id"]) for site in sites]
    data = pyvrp.ProblemData(locations, [*clients], [pyvrp.Depot(0)], fleet, profiles, profiles, shipments=[*orders])
    return Peer(NAME, partial(solve_model, data))
