"""The public benchmark files for routing on streets."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from reconf.importers.draft import Draft
from reconf.importers.lines import Line, Numbers, expect_lines, read_lines
from reconf.spec.findings import quote

Cells = dict[str, object]
_HEADING = re.compile(r"(#?[A-Za-z][\w -]*?)\s*:\s*(.*)")
_PAIR = re.compile(r"\(\s*(\S+?)\s*,\s*(\S+?)\s*\)(.*)")
_NEARP_LISTS = {"REN.": "N", "REE.": "E", "EDGE": "NrE", "REA.": "A", "ARC": "NrA"}


@dataclass
class Instance:
    """A file's entries such as `CAPACITY : 5`, the lines of its lists, and the tables made of them."""

    first: Line
    entries: dict[str, Line] = field(default_factory=dict)
    lists: dict[str, list[Line]] = field(default_factory=dict)
    links: list[Cells] = field(default_factory=list)
    nodes: list[Cells] = field(default_factory=list)
    turns: list[Cells] = field(default_factory=list)
    size: int = 0

    def enter(self, line: Line, key: str, value: str) -> None:
        if key in self.entries:
            raise line.error(f"{key} comes twice")
        self.entries[key] = line._replace(text=value)

    def numbers(self, key: str) -> Numbers:
        if key not in self.entries:
            raise self.first.error(f"the file has no {key}", "Check the format.")
        return Numbers.on(self.entries[key])

    def amount(self, key: str, least: float = 0) -> float:
        numbers = self.numbers(key)
        amount = numbers.number(key, least)
        numbers.finish()
        return amount

    def count(self, key: str) -> int:
        return self.numbers(key).whole(key)

    def listed(self, name: str, count: int, key: str, what: str) -> list[Line]:
        expect_lines(self.entries[key], self.lists.get(name, []), count, what)
        return self.lists.get(name, [])

    def node(self, numbers: Numbers) -> int:
        return numbers.whole("a node", 1, self.size)

    def add_link(self, ends: Sequence[int], one_way: bool, cost: float, required: bool, **more: object) -> None:
        cells = {"from": ends[0], "to": ends[1], "cost": cost, "one_way": _truth(one_way), "required": _truth(required)}
        self.links.append({"id": len(self.links) + 1, **cells, "demand": 0, **more})

    def draft(self, depot: str, capacity: str, fleet: int | None = None, trip_cost: float = 0.0) -> Draft:
        """Without a limit on the fleet, it has more vehicles than any good plan needs."""
        draft, room = Draft("arc-routing"), self.amount(capacity, 1e-9)
        if not self.links:
            raise self.first.error("the file has no links")
        demands = [float(str(row["demand"])) for row in (*self.links, *self.nodes)]
        large = sum(demand > room / 2 for demand in demands)
        count = fleet or math.ceil(1.3 * max(sum(demands) / room, large)) + 3
        own = {"capacity": room, **({"trip_cost": trip_cost} if trip_cost else {})}
        vehicles = [{"id": f"V{number + 1}", **own} for number in range(min(count, len(demands)))]
        for name, rows in {"links": self.links, "nodes": self.nodes, "turns": self.turns, "vehicles": vehicles}.items():
            if rows:
                draft.table(name, f"{name}.csv", rows)
        draft.set("data", {"depot": self.node(self.numbers(depot))})
        return draft


def _truth(value: bool) -> str:
    return "true" if value else "false"


def _keyed(lines: list[Line], size: str) -> Instance:
    """A file whose lists follow keys, each line a pair of nodes in brackets and then named figures."""
    instance, current = Instance(lines[0]), None
    for line in lines:
        if line.text.startswith("(") and current is not None:
            current.append(line)
        elif heading := _HEADING.fullmatch(line.text):
            instance.enter(line, heading[1].upper(), heading[2])
            current = None if heading[2] else instance.lists.setdefault(heading[1].upper(), [])
        elif line.text.upper() not in ("END", "EOF"):
            raise line.error("this is neither a key with its value nor a link", "Check the format.")
    instance.size = instance.count(size)
    return instance


def _keyed_links(instance: Instance, name: str, key: str, labels: Sequence[str]) -> list[tuple[list[int], list[float]]]:
    found = []
    for line in instance.listed(name, instance.count(key), key, f"links of {name}"):
        pair = _PAIR.fullmatch(line.text)
        words = pair[3].split() if pair else []
        if not pair or len(words) != 2 * len(labels) or [word.lower() for word in words[::2]] != list(labels):
            raise line.error(f"this should read (from, to) {' '.join(f'{label} …' for label in labels)}")
        numbers = Numbers.on(line._replace(text=" ".join([pair[1], pair[2], *words[1::2]])))
        found.append(([instance.node(numbers), instance.node(numbers)], [numbers.number(label, 0) for label in labels]))
    return found


def read_carp(lines: list[Line]) -> list[Draft]:
    """VEHICULOS is the fewest that will do, and no limit."""
    instance = _keyed(lines, "VERTICES")
    for ends, (cost, demand) in _keyed_links(instance, "LISTA_ARISTAS_REQ", "ARISTAS_REQ", ("coste", "demanda")):
        instance.add_link(ends, False, cost, True, demand=demand)
    for ends, (cost,) in _keyed_links(instance, "LISTA_ARISTAS_NOREQ", "ARISTAS_NOREQ", ("coste",)):
        instance.add_link(ends, False, cost, False)
    return [instance.draft("DEPOSITO", "CAPACIDAD")]


def read_mcarp(lines: list[Line]) -> list[Draft]:
    instance, labels = _keyed(lines, "NODES"), ("serv_cost", "trav_cost", "demand")
    for kind in ("EDGES", "ARCS"):
        for ends, (serving, cost, demand) in _keyed_links(instance, f"LIST_REQ_{kind}", f"REQ_{kind}", labels):
            instance.add_link(ends, kind == "ARCS", cost, True, demand=demand, service_cost=serving)
        for ends, (cost,) in _keyed_links(instance, f"LIST_NOREQ_{kind}", f"NOREQ_{kind}", ("cost",)):
            instance.add_link(ends, kind == "ARCS", cost, False, service_cost=None)
    return [instance.draft("DEPOT", "CAPACITY", trip_cost=instance.amount("DUMPING_COST"))]


def _sectioned(lines: list[Line], titles: Mapping[str, str], row: str) -> Instance:
    """A file of keys, and then of lists under titles. Remarks may follow the last row."""
    instance, current, remark = Instance(lines[0]), None, None
    for line in lines:
        first = line.text.split()[0].strip("-").upper()
        if first in titles:
            current = instance.lists.setdefault(titles[first], [])
        elif current is None and (heading := _HEADING.fullmatch(line.text)):
            instance.enter(line, heading[1].upper().replace("-", " "), heading[2])
        elif current is not None and re.match(row, line.text):
            if remark:
                raise remark.error("this is neither a title nor a row", "Check the format.")
            current.append(line)
        elif not first.startswith("INDEX"):
            remark = remark or line
    instance.size = instance.count("#NODES")
    return instance


def _with_counts(lines: list[Line]) -> list[Line]:
    """In these files a line such as `#Nodes: 12` is no remark."""
    return read_lines(Path(lines[0].file), remark="# ")


def read_mcgrp(lines: list[Line]) -> list[Draft]:
    """A file may hold its instance more than once. Only travel counts, so service costs are left out."""
    lines = _with_counts(lines)
    starts = [0, *(k for k, line in enumerate(lines) if k and line.text.lower().startswith("name:"))]
    copies = [lines[low:high] for low, high in zip(starts, [*starts[1:], len(lines)], strict=True)]
    distinct = {tuple(tuple(line.text.split()) for line in copy): copy for copy in copies}
    return [_read_nearp(copy) for copy in distinct.values()]


def _read_nearp(lines: list[Line]) -> Draft:
    instance = _sectioned(lines, _NEARP_LISTS, r"(?:N|E|A|NrE|NrA)\d+\s")
    for line in instance.listed("N", instance.count("#REQUIRED N"), "#REQUIRED N", "required nodes"):
        numbers = Numbers.on(line._replace(text=line.text[1:]))
        instance.nodes.append(
            {"id": instance.node(numbers), "required": "true", "demand": numbers.number("the demand", 0)}
        )
        numbers.number("the service cost")
        numbers.finish()
    for letter, key in (("E", "#EDGES"), ("A", "#ARCS")):
        required = instance.count(f"#REQUIRED {letter}")
        for name, count in ((letter, required), (f"Nr{letter}", instance.count(key) - required)):
            for line in instance.listed(name, count, key, f"links named {name}"):
                id, rest = line.text.split(None, 1)
                numbers = Numbers.on(line._replace(text=rest))
                ends, cost = [instance.node(numbers), instance.node(numbers)], numbers.number("the cost", 0)
                demand = numbers.several(2, "the demand and the service cost", 0)[0] if name == letter else 0
                numbers.finish()
                instance.add_link(ends, letter == "A", cost, name == letter, id=id, demand=demand)
    if max(Counter(link["id"] for link in instance.links).values(), default=1) > 1:
        for number, link in enumerate(instance.links, 1):
            link["id"] = number
    fleet = instance.numbers("#VEHICLES").whole("#Vehicles", -1)
    return instance.draft("DEPOT NODE", "CAPACITY", fleet if fleet > 0 else None)


def read_mcgrp_tp(lines: list[Line]) -> list[Draft]:
    instance = _sectioned(_with_counts(lines), {name: name for name in ("NODES", "EDGES", "ARCS", "TURNS")}, r"\d")
    for numbers in map(Numbers.on, instance.listed("NODES", instance.size, "#NODES", "nodes")):
        id, demand, required = instance.node(numbers), numbers.number("QTY", 0), numbers.whole("IS-REQUIRED", 0, 1)
        x, y = numbers.several(2, "a coordinate")
        numbers.finish()
        instance.nodes.append(
            {"id": id, "x": x, "y": y, "required": _truth(required == 1), "demand": demand * required}
        )
    leading: dict[tuple[int, int], list[int]] = defaultdict(list)
    for kind in ("EDGES", "ARCS"):
        for numbers in map(Numbers.on, instance.listed(kind, instance.count(f"#{kind}"), f"#{kind}", kind.lower())):
            start, end = instance.node(numbers), instance.node(numbers)
            demand, required = numbers.number("QTY", 0), numbers.whole("IS-REQUIRED", 0, 1)
            instance.add_link(
                (start, end), kind == "ARCS", numbers.number("TR-COST", 0), required == 1, demand=demand * required
            )
            numbers.finish()
            for ends in {(start, end)} if kind == "ARCS" else {(start, end), (end, start)}:
                leading[ends].append(len(instance.links))
    for line in instance.listed("TURNS", instance.count("#NB TURNS"), "#NB TURNS", "turns"):
        numbers = Numbers.on(line)
        start, node, end = (instance.node(numbers) for _ in range(3))
        cost = numbers.number("the cost", 0)
        if not (leading[start, node] and leading[node, end]):
            raise line.error(f"no links lead {quote(f'{start} → {node} → {end}')}")
        pairs = ((one, other) for one in leading[start, node] for other in leading[node, end])
        instance.turns += [{"link": one, "next": other, "node": node, "cost": cost} for one, other in pairs]
    return [instance.draft("DEPOT", "CAPACITY")]


READERS = {"carp": read_carp, "mcarp": read_mcarp, "mcgrp": read_mcgrp, "mcgrp-tp": read_mcgrp_tp}
