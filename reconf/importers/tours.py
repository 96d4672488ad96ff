"""TSPLIB's symmetric and asymmetric tours."""

from __future__ import annotations

import itertools

from reconf.importers.distances import Geography, read_geography
from reconf.importers.draft import Draft
from reconf.importers.lines import Line
from reconf.importers.tsplib import TsplibFile

_DEPOT = 1
_FIXED = "FIXED_EDGES_SECTION"

Edge = tuple[int, int]


def read_tsplib(lines: list[Line]) -> list[Draft]:
    file = TsplibFile(lines, ("TSP", "ATSP"), [_FIXED])
    geography, draft = read_geography(file), Draft("tsp")
    edges = _fixed_edges(file) if _FIXED in file else []
    directed = edges if file.type == "ATSP" else _one_path(edges)
    follows = {node: before for before, node in directed}
    if follows:
        geography.stops[:] = [{**stop, "follows": follows.get(node)} for node, stop in enumerate(geography.stops, 1)]
    geography.add_to(draft, _DEPOT, "cities.csv")
    draft.table("resources", "vehicles.csv", [{"id": "V1"}])
    if edges:
        _fix(draft, geography, edges, directed)
    return [draft]


def _fixed_edges(file: TsplibFile) -> list[Edge]:
    nodes = file.nodes(_FIXED)
    edges = list(zip(nodes[::2], nodes[1::2], strict=False))
    if len(nodes) % 2 or any(a == b for a, b in edges):
        raise file.line(_FIXED).error("each fixed edge should be two different nodes")
    if file.type == "ATSP":
        crowded = [node for ends in (nodes[::2], nodes[1::2]) for node in ends if ends.count(node) > 1]
    else:
        edges = list(dict.fromkeys((min(edge), max(edge)) for edge in edges))
        crowded = [node for node in nodes if sum(node in edge for edge in edges) > 2]
    if crowded:
        raise file.line(_FIXED).error(f"no tour can use all the fixed edges at node {crowded[0]}")
    return edges


def _one_path(edges: list[Edge]) -> list[Edge]:
    """A symmetric tour is as long either way round, so one path of fixed edges may be given a direction."""
    if not edges:
        return []
    first = next((edge for edge in edges if _DEPOT in edge), edges[0])
    path, rest = list(first), [edge for edge in edges if edge != first]
    for _ in range(2):
        while edge := next((edge for edge in rest if path[-1] in edge), None):
            rest.remove(edge)
            path.append(sum(edge) - path[-1])
        path.reverse()
    return list(itertools.pairwise(path))


def _fix(draft: Draft, geography: Geography, edges: list[Edge], directed: list[Edge]) -> None:
    """Makes the tour use the fixed edges. They count as no distance, as in TSPLIB's published lengths."""
    travel = f"if(b.follows = a.id, 0, if(hasvalue(b.follows), inf, {geography.travel}))"
    draft.set("metadata", {"tasks": {"follows": "string"}, "depot": {"follows": "string"}})
    either_way = [edge for edge in edges if edge not in directed and edge[::-1] not in directed]
    if either_way:
        draft.table(
            "fixed", "fixed.csv", [{"one": a, "other": b} for edge in either_way for a, b in (edge, edge[::-1])]
        )
        draft.set("metadata", {"fixed": {"one": "tasks", "other": "tasks"}})
        rule = "all(any([task_before(e.one) = e.other, task_after(e.one) = e.other]) for e in fixed)"
        draft.set("semantics", {"require": {"fixed edges": rule}})
        travel = f"if(any(e.one.id = a.id and e.other.id = b.id for e in fixed), 0, {travel})"
    draft.set("define", {"travel(a, b)": travel})
