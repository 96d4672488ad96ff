"""Routes where they lie: as the report's map, and as GeoJSON."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from reconf.pack import Picture
from reconf.packs.arc_routing.network import Network, Service
from reconf.packs.arc_routing.verifier import Route
from reconf.report.figures import for_json
from reconf.spec.geojson import Point

_METRES_A_DEGREE = 111_195.0
_WIDTH = 10_000  # of the map's own plane


def map_of(network: Network, routes: Sequence[Route], missed: Sequence[Service]) -> Picture:
    streets = network.streets
    first = streets.links[0].shape[0]

    def flat(point: Point) -> Point:
        east, north = point[0] - first[0], first[1] - point[1]
        if not streets.degrees:
            return east, north
        return ((east + 180) % 360 - 180) * math.cos(
            math.radians(first[1])
        ) * _METRES_A_DEGREE, north * _METRES_A_DEGREE

    xs, ys = zip(*(flat(point) for link in streets.links for point in link.shape), strict=True)
    left, top = min(xs), min(ys)
    scale = _WIDTH / (max(max(xs) - left, max(ys) - top) or 1.0)

    def placed(point: Point) -> list[int]:
        x, y = flat(point)
        return [round((x - left) * scale), round((y - top) * scale)]

    def spots(junctions: Sequence[int]) -> list[list[int]]:
        return [placed(point) for k in junctions if k >= 0 and (point := streets.junctions[k].point)]

    data = {
        "size": [(max(xs) - left) * scale, (max(ys) - top) * scale],
        "unit": 1 / scale,
        "metres": streets.degrees,
        "links": [{"id": k.id, "label": k.label, "line": [placed(point) for point in k.shape]} for k in streets.links],
        "routes": [
            {"name": r.name, "steps": [[s.passage, int(s.serve)] for s in r.steps], "stops": spots(list(r.stops))}
            for r in routes
        ],
        "depots": spots(sorted({network.via, *(vehicle.depot for vehicle in network.vehicles)})),
        "missedLinks": [service.link for service in missed if service.passages],
        "missedStops": spots([service.junction for service in missed]),
    }
    note = "Choose a route to see its directions, and where it drives without serving."
    return Picture("Map", Path(__file__).with_name("street-map.js"), data, note)


def geojson_of(network: Network, routes: Sequence[Route], missed: Sequence[Service]) -> bytes:
    """A line for each route, then a feature for each service. The property `kind` tells them apart."""
    streets = network.streets
    features: list[dict[str, Any]] = []

    def add(points: Sequence[Point | None], **properties: Any) -> None:
        known = [point for k, point in enumerate(points) if point and (k == 0 or point != points[k - 1])]
        kind, coordinates = ("LineString", known) if len(known) > 1 else ("Point", known[0] if known else None)
        geometry = {"type": kind, "coordinates": coordinates} if known else None
        features.append({"type": "Feature", "properties": for_json(properties), "geometry": geometry})

    for route in routes:
        line = [point for step in route.steps for point in streets.shape(step.passage)]
        add(line, kind="route", vehicle=route.vehicle.id, trip=route.trip, cost=route.cost, load=route.load)
    for route in routes:
        own = {"kind": "service", "vehicle": route.vehicle.id, "trip": route.trip}
        for number, step in enumerate(route.steps, 1):
            if step.serve:
                link = streets.links[step.passage >> 1]
                add(streets.shape(step.passage), **own, step=number, link=link.id, name=link.label or None)
        for junction in route.stops:
            add([streets.junctions[junction].point], **own, node=streets.junctions[junction].id)
    for service in missed:
        if service.passages:
            add(streets.shape(service.passages[0]), kind="left out", link=streets.links[service.link].id)
        else:
            add(
                [streets.junctions[service.junction].point],
                kind="left out",
                node=streets.junctions[service.junction].id,
            )
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'.encode()
