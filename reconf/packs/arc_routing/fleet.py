"""The vehicles, their depots, and what service and a district cost each of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.formula import compile_closure, fields_read, hashable
from reconf.formula.nodes import Call, Formula, Source, Variable
from reconf.formula.types import BOOLEAN, NUMBER
from reconf.formula.values import Row, Table, Value
from reconf.packs.arc_routing.geometry import point_in
from reconf.packs.arc_routing.layout import id_text, nearest_point, report
from reconf.packs.arc_routing.network import Network, Rates, Service, Vehicle
from reconf.packs.arc_routing.reading import Reader
from reconf.packs.arc_routing.turns import price_turns
from reconf.spec.findings import quote
from reconf.spec.geojson import line_length

# Compact and short, and dearer the further its load is from the vehicle's fair share.
DISTRICT_COST = "length * (2 - q + if(share > 0, 3 * abs(load / share - 1), 0))"
_NEEDING_VEHICLES = ("capacity", "trips", "district_cost")
_FAR_DEPOT = 1000.0  # metres from any junction


def read_network(reader: Reader) -> Network:
    """Raises one SpecError with every fault."""
    if reader.spec.faults:
        _check_formulas(reader)
    reader.hooks.done()
    reader.price_links()
    services, table = reader.services(), reader.spec.tables.get("vehicles")
    price_turns(reader)
    depot, formula = -1, _district_cost(reader, table)
    with reader.findings.catching():
        depot = _common_depot(reader, table)
    if table is None:
        vehicles = [
            Vehicle(None, _rates(reader, [None], services)[0], trip_cost=_constant(reader, "trip_cost", NUMBER) or 0)
        ]
    else:
        vehicles = _vehicles(reader, table, depot, services)
        if formula and not any(each.demand for each in services) and all(v.capacity == math.inf for v in vehicles):
            services = [replace(each, demand=_stretch(reader, each)) for each in services]
        vehicles = _with_shares(vehicles, sum(service.demand for service in services))
    reader.hooks.done()
    return Network(reader.streets, services, vehicles, depot if table is None else -1, formula)


def _check_formulas(reader: Reader) -> None:
    """Misread data cannot be evaluated, but the formulas' own faults belong in the same report."""
    for key in reader.spec.pack_hooks:
        reader.formula(key, None)


def _constant(reader: Reader, key: str, wanted: Value) -> Value:
    formula = reader.formula(key, wanted)
    with reader.findings.catching():
        value: Value = compile_closure(formula, reader.spec.scope.epoch)() if formula else None
        if formula and wanted == NUMBER and value is not None and not 0 <= value < math.inf:
            raise SpecError(
                Fault(f"{key} is {value:g}", formula.source.place, "It must be a finite number, 0 or more.")
            )
        return value
    return None


def _district_cost(reader: Reader, vehicles: Table | None) -> Formula | None:
    wanted, given = _constant(reader, "districts", BOOLEAN), reader.hooks.source("district_cost")
    if vehicles is None:
        for key in (*_NEEDING_VEHICLES, *["districts"] * bool(wanted)):
            if source := reader.hooks.source(key):
                hint = "Add the table vehicles to data, as in vehicles: [{id: V1, capacity: 100}]."
                reader.findings.fault(f"{key} has no meaning without vehicles", source.place, hint)
        return None
    if wanted is False or not (wanted or given):
        return None
    source = given or Source(DISTRICT_COST, reader.place("semantics.districts"))
    variables = {**reader.variables("district_cost"), **({} if given else {"share": NUMBER})}
    formula = reader.hooks.checked(source, NUMBER, variables)
    return formula and replace(formula, body=Call(NUMBER, "default", (formula.body, Variable(NUMBER, "length"))))


def _common_depot(reader: Reader, vehicles: Table | None) -> int:
    entry = reader.spec.scope.data.get("depot")
    if vehicles is None and "depot" in reader.spec.pack_hooks:
        return _junction(reader, _constant(reader, "depot", None), reader.place("semantics.depot"))
    if entry is None or entry.value is None:
        return -1
    value, place = entry.value, reader.place("data.depot")
    if isinstance(value, list):
        if len(value) != 1:
            hint = "Name one node. For several depots, give vehicles a column depot."
            raise SpecError(Fault(f"there are {len(value)} depots", place, hint))
        value = value[0]
    return _junction(reader, value, place)


def _junction(reader: Reader, value: Value, place: Place) -> int:
    """A depot is the id of a node, a row or record with one, or a position."""
    streets = reader.streets
    fields = value.fields if isinstance(value, Row) else value if isinstance(value, dict) else {"id": value}
    given = next((fields[key] for key in ("node", "id") if fields.get(key) is not None), None)
    name = None if given is None or isinstance(given, list | dict) else id_text(given)
    if name in streets.junction_named:
        return streets.junction_named[name]
    points = {junction.point: index for index, junction in enumerate(streets.junctions) if junction.point}
    if (located := point_in(fields)) and points:
        nearest = nearest_point(located[0], list(points), streets)
        if streets.degrees and not (distance := line_length([located[0], nearest], True)) <= _FAR_DEPOT:
            hint = "Check its lat and long, or add the road that leads to it."
            raise SpecError(Fault(f"the depot is {distance / 1000:,.1f} km from the nearest junction", place, hint))
        return points[nearest]
    if name is None:
        raise SpecError(Fault("this does not say where the depot is", place, "Name its node, as in depot: Yard."))
    raise SpecError(Fault(f"the depot {quote(name)} is not a node", place, suggestion(name, streets.junction_named)))


def _vehicles(reader: Reader, table: Table, depot: int, services: Sequence[Service]) -> list[Vehicle]:
    capacities, trips = reader.amounts("capacity", table), reader.amounts("trips", table)
    fixed, rates = reader.amounts("trip_cost", table, finite=True), _rates(reader, table.rows, services)
    vehicles = []
    for k, (row, own) in enumerate(zip(table.rows, reader.values("depot", None, table), strict=True)):
        capacity, count = capacities[k], 1.0 if trips[k] is None else trips[k]
        assert count is not None
        with reader.findings.catching():
            if count < math.inf and count % 1:
                raise SpecError(Fault(f"{row} would make {count:g} trips", row.place, "Write a whole number, or inf."))
            home = depot if own is None else _junction(reader, own, row.place)
            vehicles.append(
                Vehicle(row, rates[k], math.inf if capacity is None else capacity, home, count, fixed[k] or 0.0)
            )
    if any(vehicle.depot >= 0 for vehicle in vehicles):
        hint = "Give it one, or add depot to data."
        homeless = [vehicle.row for vehicle in vehicles if vehicle.depot < 0 and vehicle.row]
        report(reader.findings, [Fault(f"{row} has no depot, though others have", row.place, hint) for row in homeless])
    return vehicles


def _stretch(reader: Reader, service: Service) -> float:
    """Stands for the demand where there is none, so that districts still have something to share."""
    cost = min((reader.streets.cost(passage) for passage in service.passages), default=0.0)
    return cost if cost < math.inf else 0.0


def _with_shares(vehicles: Sequence[Vehicle], demand: float) -> list[Vehicle]:
    """In proportion to capacity. Those with no limit on their trips make as few as the demand allows."""
    unbounded = any(vehicle.capacity == math.inf for vehicle in vehicles)
    weights = [min(vehicle.capacity, demand) if unbounded else vehicle.capacity for vehicle in vehicles]
    limited = sum(weight * v.trips for weight, v in zip(weights, vehicles, strict=True) if v.trips < math.inf)
    each_round = sum(weight for weight, v in zip(weights, vehicles, strict=True) if v.trips == math.inf)
    total = limited + (each_round * max(1, math.ceil((demand - limited) / each_round)) if each_round else 0.0)
    return [
        replace(v, share=demand * weight / total if total else 0.0) for weight, v in zip(weights, vehicles, strict=True)
    ]


def _rates(reader: Reader, vehicles: Sequence[Row | None], services: Sequence[Service]) -> list[Rates]:
    """Vehicles that the formulas cannot tell apart share theirs."""
    on_links, at_nodes = (
        reader.formula("service_cost", NUMBER),
        reader.formula("node_service_cost", NUMBER, reader.nodes, "service_cost"),
    )
    if reader.hooks.source("service_cost") is None and any(
        row and row.fields.get("service_cost") is not None for row in vehicles
    ):
        source = Source("vehicle.service_cost", reader.place("data.vehicles"))
        on_links = reader.hooks.checked(source, NUMBER, reader.variables("service_cost"))
    read = [fields_read(formula.body, "vehicle") for formula in (on_links, at_nodes) if formula]
    fields = sorted(name for names in read for name in (["id"] if names is None else names))
    links, nodes = reader.streets.links, reader.nodes.rows
    link_rows = list(dict.fromkeys(links[service.link].row for service in services if service.passages))
    node_rows = [nodes[service.junction] for service in services if not service.passages]
    known: dict[object, Rates] = {}
    kinds = [tuple(hashable(row.fields[name]) for name in fields) if row else () for row in vehicles]
    for vehicle, kind in zip(vehicles, kinds, strict=True):
        if kind not in known:
            by_link, by_node = (
                _evaluated(reader, on_links, link_rows, vehicle),
                _evaluated(reader, at_nodes, node_rows, vehicle),
            )
            rates = [(by_link.get(link.row), link.part) for link in links]
            known[kind] = Rates(
                [rate if rate is None or rate == math.inf else rate * part for rate, part in rates],
                [by_node.get(row) or 0.0 for row in nodes],
            )
    return [known[kind] for kind in kinds]


def _evaluated(
    reader: Reader, formula: Formula | None, rows: list[Row], vehicle: Row | None
) -> dict[Row, float | None]:
    if formula is not None and not reader.findings.faults:
        evaluate = compile_closure(formula, reader.spec.scope.epoch)
        with reader.findings.catching():
            costs = [evaluate(row, vehicle) if vehicle else evaluate(row) for row in rows]
            return dict(zip(rows, reader.checked("service_cost", rows, costs), strict=True))
    return {}
