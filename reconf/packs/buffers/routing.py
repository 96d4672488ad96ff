"""Checks where jobs come in and where they go."""

from __future__ import annotations

import graphlib
import math
from collections import defaultdict
from dataclasses import replace

from reconf.errors import Place
from reconf.formula import free_variables
from reconf.formula.values import Row, Table
from reconf.pack import Hooks
from reconf.packs.buffers.network import Network, Route
from reconf.report.figures import readable
from reconf.schedule.checking.wording import listed
from reconf.spec.columns import no_such_id

_SLACK = 1e-3  # by which rounded shares, such as 0.3334 three times, may miss 1


def check_network(hooks: Hooks) -> Network | None:
    """Nothing if there is a fault."""
    spec, findings, stations = hooks.spec, hooks.findings, hooks.spec.tables["stations"]
    known = len(findings.faults)
    if not stations.rows:
        findings.fault("there are no stations", place_of(hooks, "data.stations"), "Add a row for each.")
    scvs, arrivals = amounts(hooks, "scv", 1.0), amounts(hooks, "arrival_rate", 0.0)
    routes = _routes(hooks, stations) if "routes" in spec.tables and not spec.faults else {}
    order = _order(hooks, stations, routes)
    if spec.faults or len(findings.faults) > known:
        return None
    formula = hooks.formula("arrival_rate", float)
    if formula and not free_variables(formula.body):  # one rate for all is meant for those where jobs come in
        fed = {route.target for route in routes}
        arrivals = [0.0 if station in fed else rate for station, rate in enumerate(arrivals)]
    network = Network(tuple(arrivals), tuple(scvs), tuple(route for route in routes if route.share), order)
    unreached = [row for row, load in zip(stations.rows, network.loads, strict=True) if not load]
    if not any(arrivals):
        hint = "Set arrival_rate under semantics, or give the stations a column of that name."
        findings.fault("no jobs arrive", place_of(hooks, "semantics.arrival_rate"), hint)
    elif unreached:
        hint = "Add a route to it or an arrival_rate, or take it out."
        findings.fault(f"no job ever reaches {listed(unreached)}", unreached[0].place, hint)
    return None if unreached else network


def place_of(hooks: Hooks, key: str) -> Place:
    return hooks.spec.places.get(key, Place(hooks.spec.file, key=key))


def amounts(hooks: Hooks, key: str, fallback: float) -> list[float]:
    values = hooks.values(key, float, fallback)
    for row, value in zip(hooks.spec.tables["stations"].rows, values, strict=True):
        if not 0 <= value < 1e100:
            message = f"{key} is {readable(value)} for {row}"
            hooks.findings.fault(message, row.place, "It must be a finite number, and 0 or more.")
    return values


def _routes(hooks: Hooks, stations: Table) -> dict[Route, Row]:
    findings = hooks.findings
    routes: dict[Route, Row] = {}
    leaving: dict[int, dict[int, tuple[float | None, Row]]] = defaultdict(dict)
    for row, share in zip(hooks.spec.tables["routes"].rows, hooks.values("share", float), strict=True):
        origin, target = _end(hooks, stations, row, "from"), _end(hooks, stations, row, "to")
        if origin is None or target is None:
            continue
        if target.index in leaving[origin.index]:
            findings.fault(f"there are two routes from {origin} to {target}", row.place, "Make them one.")
        elif share is not None and not 0 <= share <= 1:
            message = f"the share from {origin} to {target} is {readable(share)}"
            findings.fault(message, row.place, "A share lies between 0 and 1. Write 0.4 or 40%.")
        else:
            leaving[origin.index][target.index] = (share, row)
    for station, onward in leaving.items():
        shares = _shares(hooks, stations.rows[station], list(onward.values()))
        routes |= {Route(station, to, share): row for (to, (_, row)), share in zip(onward.items(), shares, strict=True)}
    return routes


def _end(hooks: Hooks, stations: Table, route: Row, column: str) -> Row | None:
    name, place = route.fields[column], replace(route.place, column=column)
    if name is None:
        hint = "Name a station. Jobs come in by arrival_rate, and those that take no route leave."
        hooks.findings.fault(f"this route has no {column}", place, hint)
    elif str(name) not in stations.by_id:
        hooks.findings.faults.append(no_such_id(stations, str(name), place))
    return None if name is None else stations.by_id.get(str(name))


def _shares(hooks: Hooks, station: Row, onward: list[tuple[float | None, Row]]) -> list[float]:
    """Routes without a share divide what the others leave."""
    given = [share for share, _ in onward if share is not None]
    total, blank = math.fsum(given), len(onward) - len(given)
    if total > 1 + _SLACK:
        message = f"the shares from {station} add up to {total:g} ({' + '.join(f'{share:g}' for share in given)})"
        hooks.findings.fault(
            message, onward[-1][1].place, "Make them add up to 1 at most. The rest leaves the network."
        )
    elif blank and total > 1 - _SLACK:
        row = next(row for share, row in onward if share is None)
        hooks.findings.fault(
            f"the other routes from {station} leave no jobs for this one", row.place, "Give it a share."
        )
    return [(1 - total) / blank if share is None else share / max(1.0, total) for share, _ in onward]


def _order(hooks: Hooks, stations: Table, routes: dict[Route, Row]) -> tuple[int, ...]:
    sorter = graphlib.TopologicalSorter[int]({row.index: () for row in stations.rows})
    for route in routes:
        sorter.add(route.target, route.origin)
    try:
        return tuple(sorter.static_order())
    except graphlib.CycleError as error:
        cycle: list[int] = error.args[1]
        closing = next(row for route, row in routes.items() if [route.origin, route.target] == cycle[-2:])
        message = f"the routes form a cycle: {' → '.join(str(stations.rows[station]) for station in cycle)}"
        hooks.findings.fault(message, closing.place, "Jobs cannot come back to a station. Give rework one of its own.")
        return ()
