"""The features of a GeoJSON file as the rows of a table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from reconf.errors import Fault, Place, SpecError
from reconf.formula.arithmetic import great_circle
from reconf.spec.findings import Unreadable, quote
from reconf.spec.grid import field_name
from reconf.spec.numerals import spell
from reconf.spec.raw import Home, Map, Plain, Quoted, Raw, Seq, Spot, adopt

Point = tuple[float, float]  # east, then north
_PARTS = {"points": ("Point",), "lines": ("LineString", "MultiLineString")}


def is_geojson(value: Raw) -> bool:
    return isinstance(value, Map) and value.get("type") in ("FeatureCollection", "Feature")


def are_degrees(points: Iterable[Point]) -> bool:
    """The standard asks for longitudes and latitudes, but many exports keep the metres of a national grid."""
    return all(abs(east) <= 180 and abs(north) <= 90 for east, north in points)


def line_length(points: Sequence[Point], degrees: bool) -> float:
    """In metres, or on a plane in its own unit."""
    if not degrees:
        return sum(math.dist(a, b) for a, b in pairwise(points))
    return 1000.0 * sum(great_circle(a[1], a[0], b[1], b[0]) for a, b in pairwise(points))


def feature_rows(document: Raw, source: Place, part: str | None) -> Seq:
    """Each has its properties, an `id`, its `geometry` as well-known text, and a `length` or a `location`."""
    features = document.get("features", [document]) if is_geojson(document) else None
    if not isinstance(features, list) or (document["type"] == "FeatureCollection" and "features" not in document):
        raise SpecError(Fault("this is not a GeoJSON FeatureCollection", source, "Export the layer as GeoJSON."))
    if part is not None and part not in _PARTS:
        raise SpecError(Fault(f"a GeoJSON file has no part {part}", source, "Choose from: lines, points."))
    read = []
    for number, feature in enumerate(features, 1):
        try:
            kind = _kind(feature)
            if part is None or kind in _PARTS[part]:
                read.append((number, feature, kind, _parts(kind, feature.get("geometry"))))
        except Unreadable as error:
            raise SpecError(error.at(replace(source, key=f"feature {number}"))) from None
    degrees = are_degrees(point for *_, parts in read for points in parts for point in points)
    rows, spot = Seq(), Spot(Home(source.file))
    for number, feature, kind, parts in read:
        row = feature.section("properties").copy()
        taken = {field_name(key) for key, value in row.items() if value is not None}
        for key, value in {"id": feature.get("id") or Plain(number), **_measures(kind, parts, degrees)}.items():
            if key not in taken or key == "geometry":
                row.put(key, adopt(value, spot, 3), spot)
        rows.put(row, spot)
    return rows


def _kind(feature: Raw) -> str | None:
    if not isinstance(feature, Map) or not isinstance(feature.get("geometry"), Map | None):
        raise Unreadable("this is not a GeoJSON feature", "A feature is an object with a geometry and properties.")
    return str(feature["geometry"].get("type")) if feature.get("geometry") else None


def _parts(kind: str | None, geometry: Map) -> list[list[Point]]:
    if kind is None:
        return []
    if not any(kind in kinds for kinds in _PARTS.values()):
        hint = "Remove it, or take only the lines or the points, as in streets.geojson#lines."
        raise Unreadable(f"a {quote(kind)} cannot be read, only points and lines", hint)
    coordinates = geometry.get("coordinates")
    parts = [[coordinates]] if kind == "Point" else [coordinates] if kind == "LineString" else coordinates
    least = 1 if kind == "Point" else 2
    if not parts or not isinstance(parts, list) or not all(isinstance(p, list) and len(p) >= least for p in parts):
        raise Unreadable("a line needs at least two positions", "Remove this feature, or draw it again.")
    return [[_position(position) for position in part] for part in parts]


def _position(position: Raw) -> Point:
    try:
        east, north = map(float, position[:2] if isinstance(position, list) else ())
    except (TypeError, ValueError):
        east = north = math.nan
    if not (math.isfinite(east) and math.isfinite(north)):
        raise Unreadable(
            "a position must be two numbers", "Write the longitude and then the latitude, as in [8.5, 47.4]."
        )
    return east, north


def _measures(kind: str | None, parts: list[list[Point]], degrees: bool) -> dict[str, object]:
    if kind is None:
        return {}
    text = ", ".join(f"({', '.join(f'{spell(x)} {spell(y)}' for x, y in points)})" for points in parts)
    geometry = Quoted(f"{kind.upper()} {f'({text})' if kind == 'MultiLineString' else text}")
    if kind != "Point":
        return {"geometry": geometry, "length": round(sum(line_length(points, degrees) for points in parts), 2)}
    east, north = parts[0][0]
    return {"geometry": geometry, "location": {"lat": north, "long": east} if degrees else {"x": east, "y": north}}
