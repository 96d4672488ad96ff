"""GTSPLIB's files, which are TSPLIB's with sets of nodes."""

from __future__ import annotations

from reconf.importers.distances import read_geography
from reconf.importers.draft import Draft
from reconf.importers.lines import Line
from reconf.importers.tsplib import TsplibFile

_COUNT, _SETS = "GTSP_SETS", "GTSP_SET_SECTION"


def read_gtsp(lines: list[Line]) -> list[Draft]:
    file = TsplibFile(lines, ("GTSP", "AGTSP"), [_COUNT, _SETS])
    geography, set_of, draft = read_geography(file), _sets(file), Draft("gtsp")
    rows = [{"id": node, "cluster": set_of[node], **stop} for node, stop in enumerate(geography.stops, 1)]
    draft.table("nodes", "nodes.csv", rows)
    draft.set("semantics", {"distance": geography.travel})
    if geography.matrix:
        draft.matrix("distances", "from", geography.matrix)
        draft.set("metadata", {"distances": "matrix"})
    return [draft]


def _sets(file: TsplibFile) -> dict[int, int]:
    """The set of each node. A set is its number, its nodes, and -1."""
    declared = file.numbers(_COUNT)
    count, numbers = declared.whole(_COUNT, 1, file.size), file.numbers(_SETS)
    declared.finish()
    set_of: dict[int, int] = {}
    seen: set[int] = set()
    for _ in range(count):
        number, before = numbers.whole("the number of a set", 1, count), len(set_of)
        if number in seen:
            raise numbers.line.error(f"set {number} comes twice")
        seen.add(number)
        while (node := numbers.whole("a node or -1", -1, file.size)) != -1:
            if node == 0:
                raise numbers.line.error("there is no node 0: nodes count from 1")
            if node in set_of:
                raise numbers.line.error(f"node {node} is in set {set_of[node]} already", "Each set must end with -1.")
            set_of[node] = number
        if len(set_of) == before:
            raise numbers.line.error(f"set {number} has no nodes")
    numbers.finish()
    if missing := next((node for node in range(1, file.size + 1) if node not in set_of), None):
        raise file.line(_SETS).error(f"node {missing} is in no set")
    return set_of
