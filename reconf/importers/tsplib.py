"""The keys and sections of TSPLIB's file format, which VRPLIB shares."""

from __future__ import annotations

import re
from collections.abc import Collection

from reconf.errors import suggestion
from reconf.importers.lines import Line, Numbers, expect_lines
from reconf.spec.findings import quote

_ENTRY = re.compile(r"([A-Za-z_]+)\s*(?::\s*(.*))?")
_COMMON = (
    "NAME COMMENT TYPE DIMENSION EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT NODE_COORD_TYPE DISPLAY_DATA_TYPE "
    "NODE_COORD_SECTION EDGE_WEIGHT_SECTION DISPLAY_DATA_SECTION"
)


class TsplibFile:
    """Refuses any key but the common ones and `further`, since it might change what the problem is."""

    def __init__(self, lines: list[Line], types: Collection[str], further: Collection[str]) -> None:
        self._last = lines[-1]
        self._entries = _entries(lines)
        self.type = self.choice("TYPE", types)
        known = [*_COMMON.split(), *further]
        for key, (line, *_) in self._entries.items():
            if key not in known:
                raise line.error(f"{key} cannot be imported with a {self.type}", suggestion(key, known))
        self.size = self.numbers("DIMENSION").whole("DIMENSION", 2)

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def line(self, key: str) -> Line:
        if key not in self._entries:
            raise self._last.error(f"the file ends without {key}")
        return self._entries[key][0]

    def choice(self, key: str, known: Collection[str]) -> str:
        """The first word of a key's value. Some files add remarks."""
        word = next(iter(self._value(key).text.upper().split()), "")
        if word not in known:
            raise self.line(key).error(f"the {key} {quote(word)} cannot be imported", f"Known: {', '.join(known)}.")
        return word

    def numbers(self, key: str) -> Numbers:
        """The value of a key, or all the numbers of a section."""
        return Numbers([self._value(key), *self._entries[key][1:]], key)

    def by_node(self, section: str, width: int, what: str) -> list[list[float]]:
        """A section with a line for each node: its number, and `width` more."""
        heading, lines = self.line(section), self._entries[section][1:]
        expect_lines(heading, lines, self.size, "nodes")
        rows: dict[int, list[float]] = {}
        for numbers in map(Numbers.on, lines):
            node = numbers.whole("the node", 1, self.size)
            if node in rows:
                raise numbers.line.error(f"node {node} comes twice")
            rows[node] = numbers.several(width, what)
            numbers.finish()
        return [rows[node] for node in sorted(rows)]

    def nodes(self, section: str) -> list[int]:
        """A section that lists nodes up to a -1."""
        numbers, nodes = self.numbers(section), []
        while numbers.left and (node := numbers.whole("a node", -1, self.size)) != -1:
            if node == 0:
                raise numbers.line.error("there is no node 0: nodes count from 1")
            nodes.append(node)
        numbers.finish()
        return nodes

    def _value(self, key: str) -> Line:
        line = self.line(key)
        return line._replace(text=line.text.partition(":")[2].strip())


def _entries(lines: list[Line]) -> dict[str, list[Line]]:
    entries: dict[str, list[Line]] = {}
    key = ""
    for line in lines:
        if line.text == "EOF":
            break
        if entry := _ENTRY.fullmatch(line.text):
            key = entry[1].upper()
            if key in entries and key != "COMMENT":
                raise line.error(f"{key} comes twice")
            entries[key] = [line]
        elif key.endswith("_SECTION"):
            entries[key].append(line)
        else:
            raise line.error("this is neither KEY: VALUE nor part of a section", "Is the format right?")
    return entries
