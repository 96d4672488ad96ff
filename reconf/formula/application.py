"""A function or operator with its checked arguments: what a typing rule works on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from reconf.errors import Fault
from reconf.formula.conversions import as_list, described, fields_of, first_fit, is_invalid
from reconf.formula.nodes import NOWHERE, Call, Literal, Node, Origin
from reconf.formula.scope import Epoch
from reconf.formula.types import BOOLEAN, INVALID, MATRIX, NUMBER, STRING, ListOf, MapOf, RowOf, Type

BAD = Literal(INVALID, None)


def mismatch(node: Node, wanted: Type | Sequence[Type]) -> tuple[str, str]:
    """The message and the hint for a value of the wrong type."""
    kinds = [wanted] if isinstance(wanted, Type) else list(wanted)
    message = f"this is {described(node.type)}, but {' or '.join(map(described, kinds))} is needed here"
    return message, _remedy(node, kinds[0])


def _remedy(node: Node, wanted: Type) -> str:
    given = node.type
    if isinstance(given, MapOf) or given == MATRIX:
        return "Pick one entry with square brackets, as in rates[resource] or distances[previous, task]."
    if isinstance(given, ListOf) and not isinstance(wanted, ListOf):
        aggregates: dict[Type, str] = {BOOLEAN: "all(…) or any(…)", NUMBER: "sum(…), max(…) or count(…)"}
        return f"Make it one value with {aggregates.get(wanted, 'first(…)')}."
    if fitting := [name for name, kind in fields_of(given).items() if kind == wanted]:
        return f"Name one of its fields, such as .{fitting[0]}."
    if wanted == BOOLEAN:
        return "Compare it with something, or test for an empty cell with hasvalue(…)."
    if given == STRING and wanted == NUMBER:
        if isinstance(node, Literal):
            return "Numbers, dates and durations are written without quotes."
        return "If the data holds numbers or times here, give its type in metadata."
    return "Add .id to use its id." if isinstance(given, RowOf) else ""


@dataclass
class Application:
    """Implements `scope.Arguments`, with more for the built-in functions."""

    name: str
    nodes: Sequence[Node]
    origin: Origin
    epoch: Epoch
    faults: list[Fault]

    def expect(self, *counts: int) -> bool:
        if len(self.nodes) in counts:
            return True
        wanted = " or ".join(map(str, counts)) + (" value" if counts == (1,) else " values")
        self.refuse(None, f"{self.name} takes {wanted} in brackets, but has {len(self.nodes)} here")
        return False

    def take(self, index: int, wanted: Type | Sequence[Type]) -> Node:
        return first_fit(self.nodes[index], wanted) or self.refuse(index, *mismatch(self.nodes[index], wanted))

    def take_all(self, wanted: Type) -> list[Node]:
        return [self.take(index, wanted) for index in range(len(self.nodes))]

    def take_list(self, index: int) -> Node:
        """An argument as a list of anything."""
        node = self.nodes[index]
        message = f"this is {described(node.type)}, but a list is needed here"
        return as_list(node) or self.refuse(index, message, "Go through its keys, as in rates[r] for r in resources.")

    def refuse(self, index: int | None, message: str, hint: str = "") -> Node:
        origin = NOWHERE if index is None else self.nodes[index].origin
        self.faults.append((self.origin if origin is NOWHERE else origin).fault(message, hint))
        return BAD

    def result(self, kind: Type, function: str, *arguments: Node) -> Node:
        if any(is_invalid(argument.type) for argument in arguments):
            return BAD
        return Call(kind, function, arguments, origin=self.origin)

    def on(self, *nodes: Node) -> Application:
        """The same place in the formula, with other arguments."""
        return Application(self.name, nodes, self.origin, self.epoch, self.faults)
