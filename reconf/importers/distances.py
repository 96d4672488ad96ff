"""TSPLIB's distances: as a formula on coordinates where one will do, and otherwise as a matrix."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from reconf.importers.draft import Draft
from reconf.importers.tsplib import TsplibFile
from reconf.spec import limits

_DX, _DY, _DZ = "a.site.x - b.site.x", "a.site.y - b.site.y", "a.z - b.z"
_FORMULAS = {
    "EUC_2D": "round(dist(a.site, b.site))",
    "CEIL_2D": "ceil(dist(a.site, b.site))",
    "ATT": f"ceil(sqrt((({_DX})^2 + ({_DY})^2) / 10))",
    "MAN_2D": f"round(abs({_DX}) + abs({_DY}))",
    "MAX_2D": f"round(max(abs({_DX}), abs({_DY})))",
    "EUC_3D": f"round(sqrt(({_DX})^2 + ({_DY})^2 + ({_DZ})^2))",
    "MAN_3D": f"round(abs({_DX}) + abs({_DY}) + abs({_DZ}))",
    "MAX_3D": f"round(max(abs({_DX}), abs({_DY}), abs({_DZ})))",
}
# The columns that a row of each layout lists. One triangle by columns is the other by rows.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, size: range(size),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda row, size: range(row + 1, size)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda row, size: range(row)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), lambda row, size: range(row, size)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), lambda row, size: range(row + 1)),
}
# TSPLIB defines its geographical distances with these two figures, so more exact ones would give other optima.
_PI, _EARTH_RADIUS = 3.141592, 6378.388

Stop = dict[str, object]


@dataclass(frozen=True)
class Geography:
    """Each node as the fields of a table's row, and the distance from a node `a` to a node `b`."""

    stops: list[Stop]
    travel: str = "distances[a.id, b.id]"
    matrix: list[list[float]] | None = None

    def add_to(self, draft: Draft, depot: int, file: str) -> None:
        """Makes one node the depot and the others tasks."""
        draft.table("tasks", file, [stop for stop in self.stops if stop["id"] != depot])
        draft.set("data", {"depot": nested(self.stops[depot - 1])})
        draft.set("define", {"travel(a, b)": self.travel})
        if self.matrix:
            draft.matrix("distances", "from", self.matrix)
            draft.set("metadata", {"distances": "matrix"})
        if "site.lat" in self.stops[0]:
            draft.set("metadata", {"tasks": {"site": "latlong"}, "depot": {"site": "latlong"}})
        elif "site.x" not in self.stops[0]:
            draft.set("display", {"location": None})


def nested(stop: Stop) -> dict[str, object]:
    """A row as a record in YAML, where `site.x` is written inside `site`."""
    site = {name.removeprefix("site."): value for name, value in stop.items() if name.startswith("site.")}
    return {name: value for name, value in stop.items() if "." not in name} | ({"site": site} if site else {})


def read_geography(file: TsplibFile) -> Geography:
    kind = file.choice("EDGE_WEIGHT_TYPE", [*_FORMULAS, "GEO", "EXPLICIT"])
    if kind in _FORMULAS:
        fields = ("site.x", "site.y", "z") if kind.endswith("3D") else ("site.x", "site.y")
        return Geography(
            _stops(file.by_node("NODE_COORD_SECTION", len(fields), "a coordinate"), fields), _FORMULAS[kind]
        )
    if (file.size + 1) ** 2 > limits.CELLS:
        raise file.line("DIMENSION").error(
            f"a matrix of {file.size} nodes is above the limit of {limits.CELLS:,} cells"
        )
    if kind == "GEO":
        sites = [list(map(_degrees, site)) for site in file.by_node("NODE_COORD_SECTION", 2, "a coordinate")]
        matrix = [[_over_the_globe(a, b) if a is not b else 0.0 for b in sites] for a in sites]
        rounded = [[round(angle, 6) for angle in site] for site in sites]
        return Geography(_stops(rounded, ("site.lat", "site.long")), matrix=matrix)
    for section in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if section in file:
            return Geography(
                _stops(file.by_node(section, 2, "a coordinate"), ("site.x", "site.y")), matrix=_listed(file)
            )
    return Geography(_stops([[]] * file.size, ()), matrix=_listed(file))


def _stops(sites: list[list[float]], fields: tuple[str, ...]) -> list[Stop]:
    return [{"id": node, **dict(zip(fields, site, strict=True))} for node, site in enumerate(sites, 1)]


def _listed(file: TsplibFile) -> list[list[float]]:
    layout = file.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
    numbers = file.numbers("EDGE_WEIGHT_SECTION")
    matrix = [[0.0] * file.size for _ in range(file.size)]
    for row in range(file.size):
        for column in _LAYOUTS[layout](row, file.size):
            if row == column:
                numbers.number("a distance")
                continue
            matrix[row][column] = numbers.number("a distance", 0)
            if layout != "FULL_MATRIX":
                matrix[column][row] = matrix[row][column]
    numbers.finish()
    return matrix


def _degrees(coordinate: float) -> float:
    """From degrees with minutes after the point."""
    whole = math.trunc(coordinate)
    return whole + 5 * (coordinate - whole) / 3


def _over_the_globe(a: list[float], b: list[float]) -> float:
    lat_a, long_a, lat_b, long_b = (_PI * angle / 180 for angle in (*a, *b))
    across = math.cos(long_a - long_b)
    cosine = 0.5 * ((1 + across) * math.cos(lat_a - lat_b) - (1 - across) * math.cos(lat_a + lat_b))
    return float(int(_EARTH_RADIUS * math.acos(max(-1.0, min(1.0, cosine))) + 1))
