"""Which links meet where: from the columns from and to, or else from lines that share a position."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from reconf.errors import Fault, Place
from reconf.formula import text_of
from reconf.formula.values import Row, Table, Value
from reconf.packs.arc_routing.geometry import point_in, point_name, read_geometry
from reconf.packs.arc_routing.network import Junction, Link, Streets
from reconf.spec import limits
from reconf.spec.findings import Findings, Unreadable
from reconf.spec.geojson import Point, are_degrees, line_length

Lines = list[list[Point]]


def id_text(value: Value) -> str:
    return repr(value) if isinstance(value, Row) else text_of(value)


def report(findings: Findings, faults: Sequence[Fault]) -> None:
    findings.some_of(faults[: limits.FAULTS_A_COLUMN], len(faults))


def lay_out(links: Table, nodes: Table | None, place: Place, findings: Findings) -> Streets:
    lines = _geometries(links, findings)
    junctions, in_degrees = _listed_junctions(nodes, findings)
    drawn = [point for parts in lines for part in parts for point in part]
    degrees = in_degrees if in_degrees is not None and not drawn else bool(drawn) and are_degrees(drawn)
    if in_degrees is False and any(junction.point for junction in junctions):
        degrees = False
    streets = Streets(junctions, [], degrees)
    if any(row.fields.get(end) is not None for row in links.rows for end in ("from", "to")):
        _join_by_name(streets, links, lines, findings)
    elif drawn:
        _join_by_position(streets, links, lines, findings)
    elif links.rows:
        hint = f"Name the node at each end, or give lines as GeoJSON. The table has: {', '.join(_filled(links))}."
        findings.fault("links needs the columns from and to", place, hint)
    return streets


def _filled(table: Table) -> list[str]:
    return [name for name in table.fields if any(row.fields.get(name) is not None for row in table.rows)][:12]


def _geometries(table: Table, findings: Findings) -> list[Lines]:
    found, faults = [], []
    for row in table.rows:
        text = row.fields.get("geometry", row.fields.get("wkt")) or row.fields.get("wkt")
        try:
            found.append(read_geometry(text) if isinstance(text, str) else [])
        except Unreadable as error:
            faults.append(error.at(row.place))
            found.append([])
    report(findings, faults)
    return found


def _listed_junctions(nodes: Table | None, findings: Findings) -> tuple[list[Junction], bool | None]:
    """And whether their points are degrees, if their columns tell."""
    junctions, kinds = [], set()
    for row, parts in zip(nodes.rows, _geometries(nodes, findings), strict=True) if nodes else ():
        located = point_in(row.fields)
        point = parts[0][0] if parts and len(parts[0]) == 1 else located[0] if located else None
        if located:
            kinds.add(located[1])
            if located[1] and not (abs(located[0][0]) <= 360 and abs(located[0][1]) <= 90):
                findings.fault(f"node {row} lies off the globe", row.place, "Call plane coordinates x and y.")
                break
        junctions.append(Junction(repr(row), point, row))
    return junctions, all(kinds) if kinds else None


def _junction(streets: Streets, name: str, point: Point | None) -> int:
    index = streets.junction_named.setdefault(name, len(streets.junctions))
    if index == len(streets.junctions):
        streets.junctions.append(Junction(name))
    streets.junctions[index].point = streets.junctions[index].point or point
    return index


def _join_by_name(streets: Streets, links: Table, lines: Sequence[Lines], findings: Findings) -> None:
    faults = []
    for row, parts in zip(links.rows, lines, strict=True):
        if missing := [end for end in ("from", "to") if row.fields.get(end) in (None, "")]:
            place = replace(row.place, column=missing[0])
            faults.append(Fault(f"link {row} has no {missing[0]}", place, "Name the node at each of its ends."))
            continue
        shape = [point for part in parts for point in part]
        start = _junction(streets, id_text(row.fields["from"]), shape[0] if shape else None)
        end = _junction(streets, id_text(row.fields["to"]), shape[-1] if shape else None)
        streets.links.append(Link(repr(row), row, (start, end), shape))
    report(findings, faults)
    for link in streets.links:
        one, other = (streets.junctions[end].point for end in link.ends)
        if one and other and len(link.shape) < 2:
            link.shape = [one, other]
        elif one and other and math.dist(one, link.shape[-1]) < math.dist(one, link.shape[0]):
            link.shape = link.shape[::-1]  # it was drawn from its end


def _join_by_position(streets: Streets, links: Table, lines: Sequence[Lines], findings: Findings) -> None:
    """A line is cut wherever it shares a position with another line, or with a node."""
    degrees = streets.degrees
    names = [[[point_name(point, degrees) for point in part] for part in parts] for parts in lines]
    uses = Counter(
        name for parts in names for part in parts for name, last in zip(part, ["", *part], strict=False) if name != last
    )
    listed = _nodes_by_position(streets, lines, uses, findings)
    faults = []
    for row, parts, part_names in zip(links.rows, lines, names, strict=True):
        if not parts or len(parts[0]) < 2:
            hint = "Remove it, or take only the lines of the file, as in streets.geojson#lines."
            faults.append(Fault(f"link {row} is not a line", row.place, hint))
            continue
        pieces = []
        for part, named in zip(parts, part_names, strict=True):
            inner = (
                k
                for k in range(1, len(part) - 1)
                if named[k] != named[k - 1] and named[k:] != [named[k]] * (len(part) - k)
            )
            cuts = [0, *(k for k in inner if uses[named[k]] > 1 or named[k] in listed), len(part) - 1]
            for low, high in pairwise(cuts):
                start, end = (_junction(streets, listed.get(named[k], named[k]), part[k]) for k in (low, high))
                pieces.append(Link(repr(row), row, (start, end), part[low : high + 1]))
        if len(pieces) > 1:
            lengths = [line_length(piece.shape, degrees) for piece in pieces]
            for number, (piece, length) in enumerate(zip(pieces, lengths, strict=True), 1):
                piece.id, piece.part = f"{row}#{number}", length / sum(lengths) if sum(lengths) else 1 / len(pieces)
                if piece.id in links.by_id:
                    faults.append(Fault(f"a piece of link {row} would be {piece.id} too", row.place, "Rename one."))
        streets.links += pieces
    report(findings, faults)


def _nodes_by_position(
    streets: Streets, lines: Sequence[Lines], uses: Counter[str], findings: Findings
) -> dict[str, str]:
    listed: dict[str, str] = {}
    faults: list[Fault] = []
    for junction in streets.junctions:
        assert junction.row is not None
        name = point_name(junction.point, streets.degrees) if junction.point else junction.id
        if name not in uses and len(faults) < limits.FAULTS_A_COLUMN:
            hint = "Give it the coordinates of a position of a line."
            if junction.point:
                near = nearest_point(junction.point, [p for parts in lines for part in parts for p in part], streets)
                hint = f"Move it onto one. The nearest position of a line is {point_name(near, streets.degrees)}."
            faults.append(Fault(f"node {junction.id} lies on no link", junction.row.place, hint))
        elif listed.setdefault(name, junction.id) != junction.id:
            message = f"node {junction.id} lies where {listed[name]} does"
            faults.append(Fault(message, junction.row.place, "Make them one node."))
    report(findings, faults)
    return listed


def nearest_point(point: Point, others: Sequence[Point], streets: Streets) -> Point:
    return min(others, key=lambda other: line_length([point, other], streets.degrees))
