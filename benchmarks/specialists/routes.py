"""PyVRP. It searches on one core, so each worker is a process with its own seed, and the best of them counts."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
import vrplib
from pyvrp.stop import MaxRuntime

from benchmarks.contest import Answer, Limits

NAME = "PyVRP"
_TENTHS = 10


def solve_model(data: pyvrp.ProblemData, limits: Limits, scale: int = 1) -> Answer | None:
    """Locations are named as the spec's tasks, and a type `V` has vehicles V1, V2…. `scale` is PyVRP's units in one."""
    seeds = range(limits.seed * limits.workers, (limits.seed + 1) * limits.workers)
    with ProcessPoolExecutor(limits.workers) as pool:
        answers = list(pool.map(partial(_search, data, limits.seconds, scale), seeds))
    return min(filter(None, answers), key=lambda answer: answer.claimed, default=None)


def _search(data: pyvrp.ProblemData, seconds: float, scale: int, seed: int) -> Answer | None:
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False)
    if not result.is_feasible():
        return None
    used: Counter[str] = Counter()
    assignments: list[dict[str, Any]] = []
    for route in result.best.routes():
        kind = data.vehicle_type(route.vehicle_type()).name
        used[kind] += 1
        assignments += _visits(data, route, f"{kind}{used[kind]}", scale)
    return Answer(result.cost() / scale, assignments)


def _visits(data: pyvrp.ProblemData, route: pyvrp.Route, vehicle: str, scale: int) -> Iterator[dict[str, Any]]:
    stops = [activity for activity in route.schedule() if not activity.is_depot()]
    for before, stop in itertools.pairwise([stops[0], *stops]):
        if stop.is_client():
            location = data.client(stop.idx).location
        else:
            shipment = data.shipment(stop.idx)
            location = (shipment.pickup if stop.is_pickup() else shipment.delivery).location
        task = data.location(location).name
        yield {"task": task, "resource": vehicle, "start": stop.start_time / scale, "reload": stop.trip != before.trip}


def solve_vrplib(path: Path, limits: Limits) -> Answer | None:
    data = pyvrp.read(path, round_func="round")
    locations = [pyvrp.Location(site.x, site.y, name=str(node)) for node, site in enumerate(data.locations(), 1)]
    fleet = [data.vehicle_type(0).replace(name="V")]
    return solve_model(data.replace(locations=locations, vehicle_types=fleet), limits)


def solve_solomon(path: Path, limits: Limits) -> Answer | None:
    """In whole tenths, since each leg is truncated to one decimal."""
    file = vrplib.read_instance(path, instance_format="solomon", compute_edge_weights=False)
    sites, demands = file["node_coord"], file["demand"].tolist()
    windows, services = (_TENTHS * file["time_window"]).tolist(), (_TENTHS * file["service_time"]).tolist()
    legs = (_TENTHS * np.linalg.norm(sites[:, None] - sites, axis=2)).astype(np.int64)
    opens, closes = windows[0]
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y, name=str(node)) for node, (x, y) in enumerate(sites)],
        [pyvrp.Client(node, [demands[node]], [], services[node], *windows[node]) for node in range(1, len(sites))],
        [pyvrp.Depot(0, opens, closes)],
        [pyvrp.VehicleType(file["vehicles"], [file["capacity"]], tw_early=opens, tw_late=closes, name="V")],
        [legs],
        [legs],
    )
    return solve_model(data, limits, _TENTHS)
