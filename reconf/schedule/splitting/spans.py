"""The values that a formula can take, judged from the data alone."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reconf.errors import SpecError
from reconf.formula import compile_closure, free_variables
from reconf.formula.analysis import rebuilt
from reconf.formula.nodes import Call, Data, Field, Formula, Literal, Node, Read, Repeat, Variable, children
from reconf.formula.types import BOOLEAN, NUMBER, RowOf
from reconf.formula.values import Matrix, Value
from reconf.schedule.problem import Problem
from reconf.schedule.splitting.algebra import OPPOSITE, TASK_TIMES, is_static, ordering, sides

INF = math.inf
_MAY_BE_ABSENT = ("previous", "next", "other")
_MARGIN = 1e-6  # well above the tolerance of comparisons, relative to the size of their sides


class Span(NamedTuple):
    """Bounds on a number, on a truth value as 0 or 1, or on the length of a list."""

    low: float = -INF
    high: float = INF
    absent: bool = True  # whether it may have no value

    @property
    def never(self) -> bool:
        """Whether it never has a value."""
        return self.low > self.high

    @property
    def single(self) -> bool:
        return self.low == self.high and not self.absent

    def counted(self) -> Span:
        """With 0 for no value."""
        return _either([self, Span(0.0, 0.0)])._replace(absent=False) if self.absent else self


_NEVER = Span(INF, -INF)


@dataclass(frozen=True)
class Facts:
    """What is known of a problem, and what is supposed besides."""

    problem: Problem
    placed: Node | None = None  # a task that is on a resource
    used: Node | None = None  # a resource that has a task
    ordered: frozenset[tuple[Node, Node]] = frozenset()  # pairs of which the first is at least the second
    _values: dict[Node, list[Value] | None] = field(default_factory=dict)
    _static: dict[Node, Span] = field(default_factory=dict)

    def given(self, *conditions: Node) -> Facts:
        pairs = [pair for condition in conditions if (pair := ordering(condition))]
        return replace(self, ordered=self.ordered.union(pairs)) if pairs else self

    def evaluate(self, node: Node) -> Value:
        """The value of a node with no variables that does not read the schedule. None otherwise, or if it fails."""
        if isinstance(node, Literal | Data):
            return node.value
        if not is_static(node) or free_variables(node):
            return None
        try:
            return compile_closure(Formula(node), self.problem.spec.scope.epoch)()
        except SpecError:
            return None

    def constant(self, node: Node) -> float | None:
        value = self.evaluate(node) if node.type == NUMBER else None
        return float(value) if value is not None and math.isfinite(value) else None

    @property
    def start_time(self) -> float:
        return float(self.problem.spec.scope.data["start_time"].value)

    def span(self, node: Node) -> Span:
        if (values := self._possible(node)) is not None:
            if node not in self._static:
                self._static[node] = _span_of(values, absent=False)
            steps = [self.span(step) for step in children(node)]
            if any(step.never for step in steps):
                return _NEVER
            return (
                self._static[node]._replace(absent=True) if any(step.absent for step in steps) else self._static[node]
            )
        match node:
            case Variable():
                return Span(absent=not isinstance(node.type, RowOf) or node.name in _MAY_BE_ABSENT)
            case Read():
                return self._of_read(node)
            case Repeat():
                sizes = [self.span(loop.over) for loop in node.loops]
                whole = not self.span(node.item).absent and not any(loop.conditions for loop in node.loops)
                fewest = math.prod(max(0.0, size.counted().low) for size in sizes) if whole else 0.0
                return Span(fewest, 0.0 if any(size.high <= 0 for size in sizes) else INF, absent=False)
            case Call():
                return self._of_call(node)
        return Span()

    def folded(self, node: Node) -> Node:
        """With literals for the numbers and conditions that can have only one value, or none."""
        node = rebuilt(node, self.folded)
        if isinstance(node, Call) and node.function == "if":
            condition = self.span(node.arguments[0]).counted()
            if condition.single:
                return node.arguments[1 if condition.low else 2]
        if isinstance(node, Call) and node.function == "default":
            first = self.span(node.arguments[0])
            if first.never or not first.absent:
                return node.arguments[first.never]
        if node.type not in (NUMBER, BOOLEAN) or isinstance(node, Literal):
            return node
        span = self.span(node)
        if span.never:
            return Literal(node.type, None)
        return Literal(node.type, span.low if node.type == NUMBER else span.low > 0) if span.single else node

    def _possible(self, node: Node) -> list[Value] | None:
        """Every value that a path into the data can lead to."""
        if isinstance(node, Literal | Data):
            return [node.value]
        if isinstance(node, Field) or (isinstance(node, Call) and node.function == "index"):
            if node not in self._values:
                self._values[node] = self._follow(node)
            return self._values[node]
        return None

    def _follow(self, node: Field | Call) -> list[Value] | None:
        if isinstance(node, Call):
            containers = self._possible(node.arguments[0])
            return None if containers is None else [item for each in containers for item in _contents(each)]
        if isinstance(node.of.type, RowOf):
            return [row.fields[node.name] for row in node.of.type.table.rows]
        records = self._possible(node.of)
        return None if records is None else [record and record.get(node.name) for record in records]

    def _of_read(self, node: Read) -> Span:
        arguments = [self.span(argument) for argument in node.arguments]
        if any(argument.never for argument in arguments):
            return _NEVER
        absent = any(argument.absent for argument in arguments)
        subject = node.arguments[0] if node.arguments else None
        placed, used = subject is not None and subject == self.placed, subject is not None and subject == self.used
        match node.function:
            case "assigned":
                return Span(float(placed), 1.0, absent)
            case "resourcefor":
                return Span(absent=not placed or self.problem.spec.resources is None)
            case "tasksfor":
                return Span(float(used), INF, absent)
            case "busytime":
                return Span(self._shortest() if used else 0.0, INF, absent)
            case "complete":
                return Span(self.start_time + (self._shortest() if used else 0.0), INF, absent)
            case "preptime" | "reloads" | "busy_between" | "row_busy" | "row_tasks" | "makespan":
                return Span(0.0, INF, absent)
            case "previousdelta":
                return Span(absent=absent)
        return Span(self.start_time, INF, not placed) if node.function in TASK_TIMES else Span()

    def _shortest(self) -> float:
        duration = self.problem.hooks.get("duration")
        shortest = replace(self, placed=None, used=None).span(duration.body) if duration else _NEVER
        return 0.0 if shortest.never else max(0.0, shortest.low)

    def _of_call(self, node: Call) -> Span:
        function, arguments = node.function, node.arguments
        if function == "if":
            return self._of_choice(*arguments)
        if function in _AGGREGATES and len(arguments) == 1:
            return self._of_aggregate(function, arguments[0])
        spans = [self.span(argument) for argument in arguments]
        match function, spans:
            case "list", _:
                return Span(len(spans), len(spans), absent=False)
            case "hasvalue", [a]:
                return Span(float(not a.absent), float(not a.never), absent=False)
            case "default", [a, b]:
                return _either([a, b])._replace(absent=b.absent) if a.absent else a
            case "max", _:
                return _largest(spans)
            case "min", _:
                return _negative(_largest([_negative(span) for span in spans]))
            case "and" | "or", _:
                return _logic(function == "or", spans)
        if function in _STRICT and any(span.never for span in spans):
            return _NEVER
        numeric = all(argument.type in (NUMBER, BOOLEAN) for argument in arguments)
        low, high = _arithmetic(function, spans) if numeric else (-INF, INF)
        if node.type == BOOLEAN:
            low, high = max(low, 0.0), min(high, 1.0)
        if function == "dist" or (function == "-" and self.ordered and sides(*arguments) in self.ordered):
            low, high = max(low, 0.0), max(high, 0.0)
        return Span(low, high, function not in _STRICT or any(span.absent for span in spans))

    def _of_choice(self, condition: Node, then: Node, otherwise: Node) -> Span:
        truth = self.span(condition).counted()
        branches = [self.given(condition).span(then)] if truth.high else []
        if not truth.low:
            opposite = Call(BOOLEAN, "not", (condition,))
            branches.append(self.given(opposite).span(otherwise))
        return _either(branches)

    def _of_aggregate(self, function: str, items: Node) -> Span:
        size, item = self.span(items).counted(), self._of_items(items)
        some, none = size.low >= 1 and not item.absent, size.high <= 0 or item.never
        match function:
            case "length":
                return Span(max(0.0, size.low), size.high, absent=False)
            case "count":
                conditions = getattr(items.type, "item", None) == BOOLEAN
                return Span(float(some and (not conditions or item.low > 0)), 0.0 if none else INF, absent=False)
            case "sum":
                low = 0.0 if none else -INF if item.low < 0 else item.low if some else 0.0
                return Span(low, 0.0 if none or item.high <= 0 else INF, absent=False)
            case "product":
                bounds = (1.0, 1.0) if none else (-INF, INF) if item.low < 0 else (0.0, INF if item.high > 1 else 1.0)
                return Span(*bounds, absent=False)
            case "any":
                return Span(float(some and item.low > 0), float(not none and item.high > 0), absent=False)
            case "all":
                return Span(float(none or item.low > 0), float(not some or item.high > 0), absent=False)
        if none:
            return _NEVER
        return Span(*((0.0, INF) if function == "stdev" else item[:2]), not some)

    def _of_items(self, items: Node) -> Span:
        if isinstance(items, Repeat):
            return self.given(*(condition for loop in items.loops for condition in loop.conditions)).span(items.item)
        if isinstance(items, Call) and items.function == "list":
            return _either(map(self.span, items.arguments))
        if isinstance(items, Read):
            return Span(absent=False)
        lists = self._possible(items)
        return Span() if lists is None else _span_of([item for each in lists for item in each or ()], absent=False)


_AGGREGATES = frozenset({"sum", "product", "min", "max", "mean", "stdev", "count", "all", "any", "first", "length"})
# These have a value exactly when all their arguments do.
_STRICT = frozenset({"+", "-", "*", "/", "^", "negate", "not", "abs", "floor", "ceil", "round", "sqrt", "exp", "log"})
_STRICT |= {"as_number", "string", *OPPOSITE}


def is_strict(node: Node) -> bool:
    return isinstance(node, Call) and node.function in _STRICT


def _contents(container: Value) -> list[Value]:
    if isinstance(container, Matrix):
        known = container.cells[~np.isnan(container.cells)]
        gap = [None] * (known.size < container.cells.size)
        return [float(known.min()), float(known.max()), *gap] if known.size else [None]
    if isinstance(container, dict):
        return [*container.values(), None]
    return container if isinstance(container, list) else [None]


def _span_of(values: list[Value], *, absent: bool) -> Span:
    present = [len(value) if isinstance(value, list) else value for value in values if value is not None]
    absent = absent or len(present) < len(values)
    if not present:
        return _NEVER
    if not isinstance(present[0], int | float):
        return Span(absent=absent)
    return Span(float(min(present)), float(max(present)), absent)


def _either(spans: Iterable[Span]) -> Span:
    low, high, absent = INF, -INF, False
    for span in spans:
        low, high, absent = min(low, span.low), max(high, span.high), absent or span.absent
    return Span(low, high, absent or low > high)


def _negative(span: Span) -> Span:
    return Span(0.0 - span.high, 0.0 - span.low, span.absent)


def _largest(spans: list[Span]) -> Span:
    sure = [span.low for span in spans if not span.absent]
    anyone = _either(spans)
    return Span(max(sure), anyone.high, absent=False) if sure else anyone


def _logic(deciding: bool, spans: list[Span]) -> Span:
    if any(span.single and span.low == deciding for span in spans):
        return Span(float(deciding), float(deciding), absent=False)
    undecided = all(span.never or span.low == span.high != deciding for span in spans)
    bounds = (float(not deciding), float(not deciding)) if undecided else (0.0, 1.0)
    return Span(*bounds, any(span.absent for span in spans))


def _arithmetic(function: str, spans: list[Span]) -> tuple[float, float]:
    match function, spans:
        case "negate", [a]:
            return _negative(a)[:2]
        case "as_number", [a]:
            return a[:2]
        case "not", [a]:
            return 1.0 - a.high, 1.0 - a.low
        case "+", [a, b]:
            return _hull([a.low + b.low, a.high + b.high])
        case "-", [a, b]:
            return _hull([a.low - b.high, a.high - b.low])
        case "*", [a, b]:
            return _hull([x * y if x and y else 0.0 for x in a[:2] for y in b[:2]])
        case "/", [a, b] if b.low > 0 or b.high < 0:
            return _hull([x / y for x in a[:2] for y in b[:2] if math.isfinite(x) or math.isfinite(y)])
        case "/", [a, b] if a.low >= 0 and b.low >= 0:
            return 0.0, INF
        case "^", [a, b] if a.low >= 0 or (b.single and b.low % 2 == 0):
            return (0.0, 0.0) if a.low == a.high == 0 < b.low else (0.0, INF)
        case "abs", [a]:
            return max(a.low, 0.0 - a.high, 0.0), max(a.high, -a.low)
        case "sqrt" | "exp", _:
            return 0.0, INF
        case "floor" | "ceil" | "round", [a]:
            return float(np.floor(a.low)), float(np.ceil(a.high))
        case "<" | "<=", [a, b]:
            return _arithmetic(function.replace("<", ">"), [b, a])
        case ">", [a, b]:
            return float(_apart(a, b)), float(a.high > b.low)
        case ">=", [a, b]:
            return float(a.low >= b.high), float(not _apart(b, a))
        case "=" | "!=", [a, b]:
            sure, possible = a.low == a.high == b.low == b.high, not (_apart(a, b) or _apart(b, a))
            return (float(sure), float(possible)) if function == "=" else (float(not possible), float(not sure))
    return -INF, INF


def _hull(corners: list[float]) -> tuple[float, float]:
    return (-INF, INF) if not corners or any(map(math.isnan, corners)) else (min(corners), max(corners))


def _apart(upper: Span, lower: Span) -> bool:
    return upper.low - lower.high > _MARGIN * max(1.0, min(abs(upper.low), abs(lower.high)))
