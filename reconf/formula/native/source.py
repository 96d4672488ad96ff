"""Writes the lines of a generated function. They hold our own words and counters, and nothing of the user's."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count

from reconf.formula.native.hoisting import Hoisted
from reconf.formula.native.runtime import FAILED, FAILED_NUMBER, NO_HANDLE_AT, NO_NUMBER_AT
from reconf.formula.nodes import Literal, Node
from reconf.formula.types import NUMBER, Type


@dataclass(frozen=True)
class Operand:
    """A value in generated code: a name, or an expression that may be repeated."""

    code: str
    type: Type
    sure: bool = False  # it is known to have a value
    plain: bool = False  # it is a number that was computed, so it carries no spelling

    @property
    def present(self) -> str:
        return (
            "True" if self.sure else f"({self.code} == {self.code})" if self.type == NUMBER else f"({self.code} >= 0)"
        )

    @property
    def failed(self) -> str:
        return f"({self.code} == {FAILED_NUMBER if self.type == NUMBER else FAILED!r})"


def absent(kind: Type) -> str:
    return "NAN" if kind == NUMBER else "-1"


def absent_at(kind: Type) -> int:
    return NO_NUMBER_AT if kind == NUMBER else NO_HANDLE_AT


def loaded(kind: Type, address: str) -> str:
    return f"m[{address}]" if kind == NUMBER else f"int(m[{address}])"


def all_present(*operands: Operand) -> str:
    return " & ".join(dict.fromkeys(operand.present for operand in operands if not operand.sure)) or "True"


@dataclass
class Module:
    """What the formulas of one program share."""

    spellings: bool
    needs_spellings: bool = False
    builds_values: bool = False
    builds_texts: bool = False
    parts: list[Hoisted] = field(default_factory=list)
    kernels: dict[Callable[..., object], str] = field(default_factory=dict)
    _places: dict[Hoisted, int] = field(default_factory=dict)
    _names: Iterator[int] = field(default_factory=count)

    def place(self, part: Hoisted) -> str:
        # Literals are not shared: 7 equals 007, and the source should not depend on which numbers happen to be equal.
        if part not in self._places or isinstance(part.node, Literal):
            self._places[part] = len(self.parts)
            self.parts.append(part)
        return f"p[{self._places[part]}]"

    def name_of(self, kernel: Callable[..., object]) -> str:
        return self.kernels.setdefault(kernel, f"{kernel.__name__.strip('<_>')}_{len(self.kernels)}")

    def new_name(self) -> str:
        return f"v{next(self._names)}"


@dataclass
class Gap:
    """A place where lines can still be added later."""

    indent: int
    lines: list[str] = field(default_factory=list)

    def add(self, line: str) -> None:
        if (indented := "    " * self.indent + line) not in self.lines:
            self.lines.append(indented)


class Lines:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.openings = [Gap(0)]  # the starts of the function and of each open loop's body
        self.known: dict[Node, Operand] = {}  # what has been computed on every path to here
        self._chunks = [self.openings[0].lines, []]
        self._indent = 0

    def lines(self) -> list[str]:
        return [line for chunk in self._chunks for line in chunk]

    def add(self, line: str) -> None:
        self._chunks[-1].append("    " * self._indent + line)

    def gap(self) -> Gap:
        gap = Gap(self._indent)
        self._chunks += [gap.lines, []]
        return gap

    def let(self, expression: str) -> str:
        name = self.module.new_name()
        self.add(f"{name} = {expression}")
        return name

    def call(self, kernel: Callable[..., object], *arguments: object) -> str:
        return f"{self.module.name_of(kernel)}({', '.join(map(str, arguments))})"

    def fail_if(self, condition: str) -> None:
        self.add(f"if {condition}: context.output.failed = 1; return NAN")

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.add(f"{header}:")
        outside, self.known = self.known, dict(self.known)
        self._indent += 1
        yield
        if self._chunks[-1] and self._chunks[-1][-1].endswith(":"):
            self.add("pass")
        self._indent -= 1
        self.known = outside

    @contextmanager
    def when(self, condition: str) -> Iterator[None]:
        if condition == "True":
            yield
        else:
            with self.block(f"if {condition}"):
                yield

    @contextmanager
    def loop(self, header: str) -> Iterator[None]:
        with self.block(header):
            self.openings.append(self.gap())
            yield
            self.openings.pop()
