"""The user's own hard rules, and which of their items fail."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from reconf.formula.analysis import reads_state, written_name
from reconf.formula.nodes import Call, Formula, Literal, Node, Read, Repeat, Variable
from reconf.formula.types import BOOLEAN, NOTHING, NUMBER, ListOf
from reconf.formula.values import Row, Value
from reconf.schedule.verdict import Violation
from reconf.schedule.verifier.schedule import Schedule
from reconf.schedule.verifier.wording import one_line, shown
from reconf.spec.spec import Spec

_MOST_ITEMS = 1000
_MOMENTS = {"start", "end", "setup_start", "wrapup_end", "complete"}
_DEMANDS = {
    "<=": "be at most",
    "<": "be less than",
    ">=": "be at least",
    ">": "be more than",
    "=": "be",
    "!=": "not be",
    "in": "be one of",
}
_MIRRORED = {"<=": ">=", "<": ">", ">=": "<=", ">": "<", "=": "=", "!=": "!="}

Bound = dict[Variable, Value]


def _is_moment(node: Node) -> bool:
    """Whether a number is a point in time, and so is better shown as a date."""
    match node:
        case Read():
            return node.function in _MOMENTS
        case Repeat():
            return _is_moment(node.item)
        case Call(function="min" | "max" | "+" | "if" | "default" | "first"):
            return any(map(_is_moment, node.arguments))
        case Call(function="-", arguments=(left, right)):
            return _is_moment(left) and isinstance(right, Literal)
    return False


class BrokenRule:
    """`evaluate` takes a formula and its variables, and gives no value where that fails."""

    def __init__(self, spec: Spec, name: str, formula: Formula, evaluate: Callable[..., Value]) -> None:
        self._spec, self._name, self._formula, self._evaluate = spec, name, formula, evaluate
        self._parts: dict[int, Formula] = {}

    def violations(self) -> Iterator[Violation]:
        found = list(islice(self._failures(self._formula.body, {}), _MOST_ITEMS + 1))
        yield from found[:_MOST_ITEMS] or [self._violation(f"{one_line(self._formula.source.text)} does not hold", {})]
        if len(found) > _MOST_ITEMS:
            yield Violation(self._name, f"more items fail than the {_MOST_ITEMS:,} that are listed")

    def _value(self, node: Node, bound: Bound, body: Node | None = None) -> Value:
        """Evaluates a part of the rule, or `body` in its place."""
        if id(node) not in self._parts:
            self._parts[id(node)] = Formula(body or node, tuple(bound), self._formula.source)
        return self._evaluate(self._parts[id(node)], *bound.values())

    def _failures(self, node: Node, bound: Bound) -> Iterator[Violation]:
        """Why a condition is false."""
        match node:
            case Call(function="all", arguments=(Repeat() as repeat,)):
                for inner in self._failing_items(repeat, bound):
                    yield from self._failures(repeat.item, inner)
            case Call(function="and", arguments=parts) | Call(function="all", arguments=(Call(_, "list", parts),)):
                for part in parts:
                    if self._value(part, bound) is False:
                        yield from self._failures(part, bound)
            case Call(function="if", arguments=(condition, *branches)):
                yield from self._failures(branches[0 if self._value(condition, bound) else -1], bound)
            case Call(function=operator, arguments=(left, right)) if operator in _DEMANDS:
                yield self._violation(self._comparison(operator, left, right, bound), bound)
            case _:
                yield self._violation(f"{one_line(node.origin.text) or 'the condition'} does not hold", bound)

    def _failing_items(self, repeat: Repeat, bound: Bound) -> Iterator[Bound]:
        variables = tuple(loop.variable for loop in repeat.loops)
        *outer, last = repeat.loops
        failing = replace(last, conditions=(*last.conditions, Call(BOOLEAN, "not", (repeat.item,))))
        item = Call(ListOf(NOTHING), "list", variables)
        for values in self._value(repeat, bound, Repeat(ListOf(item.type), item, (*outer, failing))) or ():
            yield bound | dict(zip(variables, values, strict=True))

    def _comparison(self, operator: str, left: Node, right: Node, bound: Bound) -> str:
        if operator in _MIRRORED and reads_state(right) and not reads_state(left):
            operator, left, right = _MIRRORED[operator], right, left
        line = self._spec.timeline
        dated = line.dated and left.type == NUMBER and (_is_moment(left) or _is_moment(right))
        values = self._value(left, bound), self._value(right, bound)
        found, wanted = (line.show(value) if dated and value is not None else shown(value, line) for value in values)
        source = one_line(right.origin.text)
        named = f" ({source})" if source and source != wanted and source.strip("\"'") != wanted else ""
        return f"{one_line(left.origin.text) or 'the value'} is {found}, but must {_DEMANDS[operator]} {wanted}{named}"

    def _violation(self, detail: str, bound: Bound) -> Violation:
        line, tasks = self._spec.timeline, self._spec.tasks
        items = ", ".join(f"{written_name(variable.name)} = {shown(value, line)}" for variable, value in bound.items())
        involved = tuple(value for value in bound.values() if isinstance(value, Row) and value.table is tasks)
        return Violation(self._name, f"for {items}: {detail}" if items else detail, involved)


def requirements(schedule: Schedule) -> Iterator[Violation]:
    for name, formula in schedule.problem.require.items():
        evaluate = partial(schedule.hooks.evaluate, name)
        if evaluate(formula) is False:
            # Looking at every item evaluates some that the rule itself never reached, and those may fail.
            noted = len(schedule.hooks.failures)
            yield from BrokenRule(schedule.problem.spec, name, formula, evaluate).violations()
            del schedule.hooks.failures[noted:]
