"""Evaluates a spec's hooks on its streets, and holds the values to what they may be."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from reconf.errors import Fault, Place
from reconf.formula.nodes import Formula, Source
from reconf.formula.types import BOOLEAN, NUMBER, STRING, RowOf, Type
from reconf.formula.values import Row, Table, Value
from reconf.pack import Hooks
from reconf.packs.arc_routing.layout import id_text, lay_out, report
from reconf.packs.arc_routing.network import Link, Service
from reconf.schedule.checking.rows import RowValues
from reconf.spec.findings import quote
from reconf.spec.geojson import line_length
from reconf.spec.spec import Spec
from reconf.spec.vocabulary import installed_pack

# As OpenStreetMap writes them. Against the direction of the line is -1.
_ONEWAY = {"yes": 1, "true": 1, "1": 1, "no": 0, "false": 0, "0": 0, "-1": -1, "reverse": -1}


class Reader:
    def __init__(self, spec: Spec) -> None:
        self.spec, self.hooks = spec, Hooks(spec)
        self.findings, self.links = self.hooks.findings, spec.tables["links"]
        self.streets = lay_out(self.links, spec.tables.get("nodes"), self.place("data.links"), self.findings)
        self._values = RowValues(spec, self.findings)

    def place(self, key: str) -> Place:
        return self.spec.places.get(key, Place(self.spec.file, key=key))

    @cached_property
    def nodes(self) -> Table:
        """A row for each junction, in their order, whether or not the spec lists it."""
        listed, junctions = self.spec.tables.get("nodes") or Table("nodes"), self.streets.junctions
        if listed.rows and len(listed.rows) == len(junctions):
            return listed
        return _table("nodes", {"id": STRING, **listed.fields}, [(each.id, each.row, {}) for each in junctions])

    @cached_property
    def pieces(self) -> Table:
        """A row for each link, so that a turn's formula can tell the pieces of one line apart."""
        links, junctions = self.streets.links, self.streets.junctions
        if all(link.row.fields.get("from") is not None for link in links):
            return self.links
        rows = [(k.id, k.row, {"from": junctions[k.ends[0]].id, "to": junctions[k.ends[1]].id}) for k in links]
        return _table("links", {**self.links.fields, "from": STRING, "to": STRING}, rows)

    def variables(self, key: str) -> dict[str, Type]:
        pack = installed_pack(str(self.spec.pack))
        hook = pack.display[key.removeprefix("display.")] if key.startswith("display.") else pack.hooks[key]
        tables = {**self.spec.tables, "nodes": self.nodes, **({"links": self.pieces} if key == "turn_cost" else {})}
        own = {*self.spec.scope.data, *self.spec.scope.definitions}
        return {
            name: RowOf(tables[table]) if table else NUMBER
            for name, table in hook.variables.items()
            if (table in tables or not table) and (name not in own or name not in ("angle", "turn", "share"))
        }

    def formula(self, key: str, wanted: Type | None, table: Table | None = None, column: str = "") -> Formula | None:
        """The hook, or else a column of the table of its first variable."""
        source, variables = self.hooks.source(key), self.variables(key)
        if source is None and table and any(row.fields.get(column) is not None for row in table.rows):
            source = Source(f"{next(iter(variables))}.{column}", self.place(f"data.{table.name}"))
        return self.hooks.checked(source, wanted, variables) if source else None

    def values(self, key: str, wanted: Type | None, table: Table, column: str = "") -> list[Value]:
        formula = self.formula(key, wanted, table, column) if table.rows else None
        return self._values.of(formula, table)

    def amounts(self, key: str, table: Table, column: str = "", finite: bool = False) -> list[float | None]:
        return self.checked(key, table.rows, self.values(key, NUMBER, table, column), finite)

    def checked(self, key: str, rows: Sequence[Row], amounts: list[Value], finite: bool = False) -> list[float | None]:
        hint = f"It must be {'a finite number, ' * finite}0 or more."
        faults = [
            Fault(f"the {key} of {row} is {amount:g}", row.place, hint)
            for row, amount in zip(rows, amounts, strict=True)
            if amount is not None and not (amount >= 0 and (amount < math.inf or not finite))
        ]
        report(self.findings, faults)
        return amounts

    def price_links(self) -> None:
        links, label = self.links, self.values("display.label", None, self.links, "name")
        costs, back, directions = (
            self.amounts("cost", links, "length"),
            self.amounts("reverse_cost", links),
            self._directions(),
        )
        measured, faults = not self._has("cost", links, "length"), []
        for link in self.streets.links:
            index = link.row.index
            cost = _part_of(costs[index], link)
            if cost is None and measured and link.shape:
                cost = line_length(link.shape, self.streets.degrees)
            if cost is None:
                hint = "Give it a cost or a length, or give its nodes coordinates. A cost of inf closes it."
                faults.append(Fault(f"link {link.id} has no cost", link.row.place, hint))
                continue
            reverse = _part_of(back[index], link)
            link.one_way, link.label = directions[index] != 0, "" if label[index] is None else id_text(label[index])
            link.costs = (
                math.inf if directions[index] < 0 else cost,
                math.inf if directions[index] > 0 else cost if reverse is None else reverse,
            )
        if not self.findings.faults:  # or else the formula's own fault is the cause
            report(self.findings, faults)

    def _has(self, key: str, table: Table, column: str = "") -> bool:
        return self.hooks.source(key) is not None or any(row.fields.get(column) is not None for row in table.rows)

    def _directions(self) -> list[int]:
        if self.hooks.source("one_way"):
            return [int(bool(value)) for value in self.values("one_way", BOOLEAN, self.links)]
        words = [id_text(row.fields.get("oneway") or "no").lower() for row in self.links.rows]
        hint = 'Write yes, no or -1, or say what it means in semantics, as in one_way: link.oneway = "yes".'
        faults = [
            Fault(f"oneway is {quote(word)}", replace(row.place, column="oneway"), hint)
            for row, word in zip(self.links.rows, words, strict=True)
            if word not in _ONEWAY
        ]
        report(self.findings, faults)
        return [_ONEWAY.get(word, 0) for word in words]

    def services(self) -> list[Service]:
        demands, sides = self.amounts("demand", self.links, finite=True), self.values("both_sides", BOOLEAN, self.links)
        required = self._required("required", self.links, demands, otherwise=not self._has("demand", self.links))
        services = []
        for index, link in enumerate(self.streets.links):
            row = link.row.index
            demand, both = (demands[row] or 0.0) * link.part, (2 * index, 2 * index + 1)
            passages = tuple(passage for passage in both if link.costs[passage & 1] < math.inf) or both
            if required[row] and sides[row]:
                services += [Service(demand / 2, (passage,)) for passage in (passages[0], passages[-1])]
            elif required[row]:
                services.append(Service(demand, passages))
        demands = self.amounts("node_demand", self.nodes, "demand", finite=True)
        required = self._required("node_required", self.nodes, demands, otherwise=False)
        return services + [Service(demands[k] or 0.0, junction=k) for k, needed in enumerate(required) if needed]

    def _required(self, key: str, table: Table, demands: Sequence[float | None], otherwise: bool) -> list[bool]:
        if not self._has(key, table, "required"):
            return [otherwise or bool(demand) for demand in demands]
        values = self.values(key, BOOLEAN, table, "required")
        if key in self.spec.pack_hooks or None not in values:
            return [bool(value) for value in values]
        # People mark only the exceptions, so an empty cell is whichever answer the column does not give.
        if True not in values:
            return [
                value is None and (otherwise or bool(demand)) for value, demand in zip(values, demands, strict=True)
            ]
        if False in values and key == "required":
            row = table.rows[values.index(None)]
            message = f"required is empty for {values.count(None):,} of the links, such as {row}, which are not served"
            self.findings.warn(message, row.place, "Write true or false in each cell.")
        return [bool(value) for value in values]


def _part_of(amount: float | None, link: Link) -> float | None:
    return amount if amount is None or amount == math.inf else amount * link.part


def _table(name: str, fields: dict[str, Type], rows: Sequence[tuple[str, Row | None, Mapping[str, Value]]]) -> Table:
    """Of copies of rows, each with an id and some changed fields."""
    table = Table(name, fields)
    for index, (id, row, changes) in enumerate(rows):
        values = {**dict.fromkeys(fields), **(row.fields if row else {}), **changes, "id": id}
        table.rows.append(Row(table, index, id, values, row.place if row else Place()))
        table.by_id[id] = table.rows[-1]
    return table
