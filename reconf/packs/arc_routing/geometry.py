"""Lines and points: reading them, and the angles between them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from reconf.formula.values import Value
from reconf.spec.findings import Unreadable, quote
from reconf.spec.geojson import Point
from reconf.spec.numerals import spell

_GEOMETRY = re.compile(r"\s*(?:SRID=\d+;)?\s*(POINT|(?:MULTI)?LINESTRING)\s*(?:ZM?|M)?\s*(\(.*\))\s*", re.I | re.S)
_DEGREES = [(east, north) for north in ("lat", "latitude") for east in ("long", "lon", "lng", "longitude")]


def read_geometry(text: str) -> list[list[Point]]:
    """The parts of a point or line in well-known text. A point is one part of one position."""
    found = _GEOMETRY.fullmatch(text)
    try:
        parts = [
            [_position(position) for position in part.split(",")]
            for part in re.findall(r"\(([^()]*)\)", found[2] if found else "")
        ]
    except ValueError:
        parts = []
    if not found or not parts or any((len(part) == 1) != (found[1].upper() == "POINT") for part in parts):
        raise Unreadable(
            f"{quote(text)} is not a line or a point", "Write it like LINESTRING (8.51 47.39, 8.52 47.39)."
        )
    return parts


def _position(text: str) -> Point:
    east, north = map(float, text.split()[:2])
    if not math.isfinite(east + north):
        raise ValueError(text)
    return east, north


def point_in(fields: Mapping[str, Value]) -> tuple[Point, bool] | None:
    """The coordinates in a row or record, or in a record in it, and whether they are degrees."""
    folded = {name.lower(): value for name, value in fields.items()}
    for east, north in (*_DEGREES, ("x", "y")):
        if isinstance(folded.get(east), float) and isinstance(folded.get(north), float):
            return (float(folded[east]), float(folded[north])), east != "x"
    return next(filter(None, (point_in(value) for value in fields.values() if isinstance(value, dict))), None)


def point_name(point: Point, degrees: bool) -> str:
    """Positions that agree to about a tenth of a metre have one name, and are one junction."""
    return " ".join(spell(round(part, 6 if degrees else 2) + 0.0) for part in point)


def turning_angle(arriving: Sequence[Point], leaving: Sequence[Point], degrees: bool) -> float | None:
    """Between the end of one line and the start of the next: positive to the left. None if either has no direction."""
    back, onward = _heading(arriving[::-1], degrees), _heading(leaving, degrees)
    if back is None or onward is None:
        return None
    return 180.0 - round(back - onward, 9) % 360.0


def _heading(line: Sequence[Point], degrees: bool) -> float | None:
    """In which a line sets out, anticlockwise from the east."""
    for point in line[1:]:
        if point != line[0]:
            east, north = point[0] - line[0][0], point[1] - line[0][1]
            if degrees:
                east = ((east + 180.0) % 360.0 - 180.0) * math.cos(math.radians(point[1]))
            return math.degrees(math.atan2(north, east))
    return None
