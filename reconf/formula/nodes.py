"""The checked form of a formula, from which both back ends and every analysis work.

Checking leaves nothing implicit: definitions are written out in place, the paper's spelling is rewritten, every
conversion is a `Call`, and no loop variable hides another. Nodes compare by structure, whatever their origin.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from reconf.errors import Fault, Place
from reconf.formula.types import Type
from reconf.formula.values import Value


@dataclass(frozen=True)
class Source:
    """A formula as the user wrote it."""

    text: str
    place: Place = field(default_factory=Place)


@dataclass(frozen=True)
class Origin:
    """The stretch of a source that a node came from."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def fault(self, message: str, hint: str = "") -> Fault:
        return Fault(message, self.source.place, hint, self.source.text, (self.start, self.end))


NOWHERE = Origin(Source(""), 0, 0)


@dataclass(frozen=True)
class Node:
    type: Type
    origin: Origin = field(default=NOWHERE, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Literal(Node):
    """A number, text or truth value, or no value."""

    value: float | str | bool | None


@dataclass(frozen=True)
class Data(Node):
    """An entry that stays the same throughout a run, such as `tasks`. Its name identifies it."""

    name: str
    value: Value = field(compare=False, repr=False)


@dataclass(frozen=True)
class Variable(Node):
    name: str


@dataclass(frozen=True)
class Field(Node):
    of: Node
    name: str


@dataclass(frozen=True)
class Call(Node):
    """A built-in function under its own name, or an operator.

    The operators are `+ - * / ^ negate = != < <= > >= in not and or`, with `join` for `+` on text and lists, `list`
    for `[a, b]` and `index` for `x[i]` and `x[i, j]`. `min` and `max` of one argument are aggregates.
    """

    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Read(Node):
    """A look at the host's changing state. It has no value if an argument has none."""

    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Loop:
    variable: Variable
    over: Node
    conditions: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Repeat(Node):
    """The list `item for variable in over if conditions …`, outermost loop first."""

    item: Node
    loops: tuple[Loop, ...]


@dataclass(frozen=True)
class Formula:
    """A checked formula. Its compiled forms take the variables in this order."""

    body: Node
    variables: tuple[Variable, ...] = ()
    source: Source = NOWHERE.source


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Field():
            return (node.of,)
        case Call() | Read():
            return node.arguments
        case Repeat():
            return (*(part for loop in node.loops for part in (loop.over, *loop.conditions)), node.item)
    return ()


def walk(node: Node) -> Iterator[Node]:
    """The node and everything below it."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(children(current))
