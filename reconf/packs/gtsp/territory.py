"""Checks a spec into its nodes, their clusters and places, and the distance between them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from reconf.errors import Fault, Place, SpecError, series
from reconf.formula import compile_closure
from reconf.formula.nodes import Formula, Source
from reconf.formula.types import LATLONG, MATRIX, NUMBER, XY, MapOf
from reconf.formula.values import Row, Table, Value
from reconf.pack import Hooks
from reconf.spec import limits
from reconf.spec.findings import quote
from reconf.spec.numerals import spell
from reconf.spec.spec import Spec

TRIED = 12  # clusters between which the distance is tried before any search
_COORDINATES = (
    ("xy", ("x", "easting"), ("y", "northing")),
    ("latlong", ("lat", "latitude"), ("long", "lon", "lng", "longitude")),
)


@dataclass(frozen=True)
class Territory:
    spec: Spec
    nodes: Table
    clusters: dict[str, list[Row]]  # in the order of their first nodes
    distance: Formula
    labels: list[str | None]  # by node
    points: list[tuple[float, float] | None]  # by node: x and y, or longitude and latitude
    geographic: bool

    @cached_property
    def cluster_of(self) -> dict[Row, str]:
        return {node: name for name, nodes in self.clusters.items() for node in nodes}

    @cached_property
    def _distance(self) -> Callable[..., Value]:
        return compile_closure(self.distance, self.spec.scope.epoch)

    def between(self, origin: Row, node: Row) -> float:
        """Raises a SpecError where the formula gives nothing that can be added up."""
        value = self._distance(origin, node)
        if value is None or not value > -math.inf:
            found = "has no value" if value is None else f"is {value}"
            hint = "Fill in what is missing. Where there is no way, make the distance inf, as in default(…, inf)."
            source = self.distance.source
            message = f"the distance from {quote(str(origin))} to {quote(str(node))} {found}"
            raise SpecError(Fault(message, source.place, hint, source.text))
        return float(value)


def check_territory(spec: Spec) -> tuple[Territory, list[Fault]]:
    """With its warnings."""
    hooks, nodes = Hooks(spec), spec.tables["nodes"]
    clusters = _clusters(hooks, nodes)
    location = _location(hooks, nodes)
    source = _distance_source(hooks, nodes)
    distance = hooks.checked(source, float, hooks.types("distance")) if source else None
    labels = [None if label is None else _name(label) for label in hooks.values("display.label", None)]
    points = _points(hooks, nodes, location)
    hooks.done()
    assert distance is not None
    territory = Territory(spec, nodes, clusters, distance, labels, points, bool(location and _is_geographic(location)))
    _try_distance(hooks, territory)
    hooks.done()
    return territory, hooks.findings.warnings


def _name(value: Value) -> str:
    return getattr(value, "text", None) or (spell(value) if isinstance(value, float) else str(value))


def _clusters(hooks: Hooks, nodes: Table) -> dict[str, list[Row]]:
    findings, clusters, faults = hooks.findings, dict[str, list[Row]](), []
    for node in nodes.rows if not hooks.spec.faults else ():
        value = node.fields.get("cluster")
        if value is None or isinstance(value, list | dict):
            hint = "Give each node one cluster. A node that must be visited has a cluster of its own."
            faults.append(
                Fault(
                    f"{quote(str(node))} has {'several' if value else 'no'} cluster{'s' * bool(value)}",
                    node.place,
                    hint,
                )
            )
        else:
            clusters.setdefault(_name(value), []).append(node)
    findings.some_of(faults[: limits.FAULTS_A_COLUMN], len(faults))
    spellings: dict[str, str] = {}
    for name, (node, *_) in clusters.items():
        if (first := spellings.setdefault(" ".join(name.casefold().split()), name)) != name:
            hint = "The tour visits both. If they are one, spell them alike."
            findings.warn(f"the clusters {quote(first)} and {quote(name)} are nearly the same", node.place, hint)
        parts = [part.strip() for part in re.split("[;|,]", name)]
        if len(parts) > 1 and all(part in clusters for part in parts):
            hint = "A node has one cluster. List the place once for each, under different ids."
            findings.fault(f"{quote(str(node))} has several clusters: {quote(name)}", node.place, hint)
    return clusters


def _coordinates(nodes: Table, node: str) -> list[str]:
    """Each way in which the table gives a place, as a formula."""
    found = [f"{node}.{name}" for name, kind in nodes.fields.items() if kind in (XY, LATLONG) and name.isidentifier()]
    for function, *axes in _COORDINATES:
        columns = [next((name for name in axis if nodes.fields.get(name) == NUMBER), None) for axis in axes]
        if all(columns):
            found.append(f"{function}({node}.{columns[0]}, {node}.{columns[1]})")
    return found


def _location(hooks: Hooks, nodes: Table) -> Formula | None:
    source, found = hooks.spec.display.get("location"), _coordinates(nodes, "node")
    if source is None and len(found) == 1:
        source = Source(found[0], Place(hooks.spec.file, key="display.location"))
    location = hooks.checked(source, None, hooks.types("display.location")) if source else None
    if source and location and location.body.type not in (XY, LATLONG):
        hint = "Write xy(node.x, node.y) or latlong(node.lat, node.long)."
        hooks.findings.fault(f"location should be a point, but is a {location.body.type}", source.place, hint)
        return None
    return location


def _is_geographic(location: Formula) -> bool:
    return location.body.type == LATLONG


def _points(hooks: Hooks, nodes: Table, location: Formula | None) -> list[tuple[float, float] | None]:
    points: list[tuple[float, float] | None] = [None] * len(nodes.rows)
    if location and not hooks.findings.faults:
        where, axes = (
            compile_closure(location, hooks.scope.epoch),
            ("long", "lat") if _is_geographic(location) else "xy",
        )
        with hooks.findings.catching():
            for node in nodes.rows:
                x, y = ((where(node) or {}).get(axis) for axis in axes)
                points[node.index] = None if x is None or y is None or not math.isfinite(x + y) else (x, y)
    return points


def _distance_source(hooks: Hooks, nodes: Table) -> Source | None:
    """As written; or else a column or matrix of its name; or else the straight line."""
    spec, place = hooks.spec, Place(hooks.spec.file, key="semantics.distance")
    if written := spec.pack_hooks.get("distance"):
        return written
    if spec.faults:
        return None
    if not nodes.rows:
        return Source("0", place)
    for name in ("distance", "distances"):
        if isinstance(nodes.fields.get(name), MapOf) or getattr(nodes.fields.get(name), "fields", None):
            return Source(f"a.{name}[b.id]", place)
        if name in spec.scope.data and spec.scope.data[name].type == MATRIX:
            return Source(f"{name}[a.id, b.id]", place)
        if name in spec.scope.data or name in nodes.fields:
            hint = f"Say how to use it under semantics, such as distance: {name}[a.id, b.id]"
            hooks.findings.fault(f"{name} is not a matrix with the nodes along both edges", place, hint)
            return None
    origins, ends = _coordinates(nodes, "a"), _coordinates(nodes, "b")
    if len(origins) == 1:
        for name in (name for name, entry in spec.scope.data.items() if entry.type == MATRIX):
            hint = f"If it holds the distances, write distance: {name}[a.id, b.id] under semantics."
            hooks.findings.warn(f"distances are straight lines, and do not use the matrix {name}", place, hint)
        return Source(f"dist({origins[0]}, {ends[0]})", place)
    if origins:
        message = f"the nodes have several places: {series(origins)}"
        hooks.findings.fault(message, place, f"Choose under semantics, such as distance: dist({origins[0]}, {ends[0]})")
    else:
        hint = (
            "Give nodes the columns x and y, or lat and long; or add a matrix distances; or write semantics.distance."
        )
        hooks.findings.fault("nothing says how far apart the nodes are", place, hint)
    return None


def _try_distance(hooks: Hooks, territory: Territory) -> None:
    """From each node once, and between the first clusters, so that `check` finds most gaps in the data."""
    groups = list(territory.clusters.values())
    pairs = [(node, groups[k - 1][0]) for k, group in enumerate(groups) for node in group]
    pairs += [(one[0], other[-1]) for one in groups[:TRIED] for other in groups[:TRIED] if one is not other]
    with hooks.findings.catching():
        for origin, node in pairs if len(groups) > 1 else ():
            territory.between(origin, node)
