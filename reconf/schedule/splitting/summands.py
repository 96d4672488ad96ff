"""Breaks a number into a sum of simpler ones. Whatever has no value counts 0, so each keeps its conditions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from reconf.errors import SpecError
from reconf.formula import compile_closure, free_variables
from reconf.formula.nodes import Call, Field, Formula, Loop, Node, Read, Repeat, Variable, walk
from reconf.formula.types import BOOLEAN, ListOf
from reconf.schedule.splitting.algebra import (
    ONE,
    TASK_TIMES,
    TRUE,
    ZERO,
    apply,
    assigned,
    divided,
    is_absent,
    is_static,
    is_table,
    ordering,
    repeat,
    sides,
    times,
    unless,
)
from reconf.schedule.splitting.loops import Nest, by_task, tidied
from reconf.schedule.splitting.spans import Facts, is_strict


@dataclass(frozen=True)
class Summand:
    """weight × the sum of scale × item over a nest. The scale does not read the schedule."""

    weight: float
    nest: Nest
    scale: Node = ONE

    def scaled(self) -> Nest:
        return self.nest.giving(times(self.scale, self.nest.item))

    def giving(self, item: Node, *conditions: Node, factor: float = 1.0) -> Summand:
        return Summand(self.weight * factor, self.nest.where(*conditions).giving(item), self.scale)


def expanded(facts: Facts, summand: Summand, settled: Callable[[Summand], bool]) -> Iterator[Summand]:
    """Summands that add up to this one, broken down until `settled` or as far as they go."""
    summand = replace(summand, nest=tidied(facts.problem, summand.nest))
    constant = facts.constant(summand.nest.item)
    if summand.weight == 0 or constant == 0 or is_absent(summand.nest.item):
        return
    if constant is not None:
        yield summand.giving(ONE, factor=constant)
    elif settled(summand) or (pieces := _pieces(facts, summand)) is None:
        yield summand
    else:
        for piece in pieces:
            yield from expanded(facts, piece, settled)


def has_state_loop(node: Node) -> bool:
    return any(isinstance(part, Repeat) and not is_static(part) for part in walk(node))


def _pieces(facts: Facts, summand: Summand) -> list[Summand] | None:
    item = summand.nest.item
    if not isinstance(item, Call) or is_static(item):
        return None
    match item.function, item.arguments:
        case "negate", (a,):
            return [summand.giving(a, factor=-1.0)]
        case "+" | "-", (a, b):
            return _sides(facts, summand, a, b, 1.0 if item.function == "+" else -1.0)
        case "*", (a, b) if is_static(a) or is_static(b):
            return [_scaled(facts, summand, *((a, b) if is_static(b) else (b, a)))]
        case "/", (a, b) if is_static(b):
            divisor = facts.constant(b)
            if divisor:
                return [summand.giving(a, factor=1.0 / divisor)]
            return [replace(summand.giving(a), scale=divided(summand.scale, b))]
        case "default", (a, b) if facts.constant(b) == 0 or not facts.span(a).absent:
            return [summand.giving(a)]
        case "default", (a, b) if not has_state_loop(a):
            return [summand.giving(a), summand.giving(b, apply("not", apply("hasvalue", a)))]
        case "if", (condition, then, other) if not has_state_loop(condition):
            return [summand.giving(then, condition), summand.giving(other, unless(condition))]
        case "as_number", (condition,):
            return [summand.giving(ONE, condition)]
        case "sum" | "count" | "length" | "mean", (items,):
            return _items(facts, summand, item.function, items)
    return None


def _scaled(facts: Facts, summand: Summand, item: Node, factor: Node) -> Summand:
    constant = facts.constant(factor)
    if constant is not None:
        return summand.giving(item, factor=constant)
    return replace(summand.giving(item), scale=times(summand.scale, factor))


def _sides(facts: Facts, summand: Summand, a: Node, b: Node, sign: float) -> list[Summand] | None:
    for condition in summand.nest.conditions:
        if sign < 0 and ordering(condition) == sides(a, b):
            excess = apply("max", ZERO, summand.nest.item)
            return [replace(summand, nest=summand.nest.exchanged(condition).giving(excess))]
    pieces = []
    for side, other, factor in ((a, b, 1.0), (b, a, sign)):
        if facts.constant(side) != 0:
            conditions = presence(facts, other)
            if any(map(has_state_loop, conditions)):
                return None
            pieces.append(summand.giving(side, *conditions, factor=factor))
    return pieces


def _items(facts: Facts, summand: Summand, function: str, items: Node) -> list[Summand] | None:
    if function == "sum" and isinstance(items, Call) and items.function == "list":
        return [summand.giving(item) for item in items.arguments]
    if isinstance(items, Read) and isinstance(items.type, ListOf):
        member = Variable(items.type.item, f"member {len(summand.nest.loops)}")
        items = repeat(member, (Loop(member, items),))
    if not isinstance(items, Repeat):
        return None
    inner = replace(summand, nest=Nest.of(items).inside(summand.nest))
    if function == "sum":
        return [inner]
    conditions = presence(facts, items.item)
    if function != "mean":
        counts_truths = function == "count" and items.item.type == BOOLEAN
        return [inner.giving(ONE, *([items.item] if counts_truths else conditions))]
    size = facts.constant(apply("count", repeat(ONE, items.loops)))
    return [inner.giving(items.item, factor=1.0 / size)] if size and not conditions else None


def presence(facts: Facts, node: Node) -> list[Node]:
    """Conditions that all hold exactly when a node has a value.

    A maximum or minimum counts as having one if it does in every schedule that leaves no required task out.
    """
    if not facts.span(node).absent:
        return []
    if not is_static(node):
        match node:
            case Read(arguments=(Variable() as task,)) if node.function in TASK_TIMES | {"resourcefor"}:
                return [assigned(task)]
            case Call() if is_strict(node):
                return [condition for argument in node.arguments for condition in presence(facts, argument)]
            case Field() if not facts.span(replace(node, of=Variable(node.of.type, "row"))).absent:
                return presence(facts, node.of)
            case Call(function="min" | "max" | "mean" | "stdev", arguments=(Repeat() as items,)):
                if has_required_item(facts, Nest.of(items)):
                    return []
    return [apply("hasvalue", node)]


def has_required_item(facts: Facts, nest: Nest) -> bool:
    """Whether a nest has an item once the required tasks are placed."""
    problem = facts.problem
    nest = by_task(problem, nest)
    if len(nest.loops) != 1 or free_variables(nest.aggregate("max")):
        return False
    (loop,) = nest.loops
    conditions = nest.where(*presence(facts, nest.item)).conditions
    if is_table(loop.over, problem.spec.tasks):
        rows = [row for row in problem.tasks if not problem.optional[row.index]]
        facts = replace(facts, placed=loop.variable)
    elif is_table(loop.over, problem.spec.resources):
        rows = problem.resources
        if not all(map(is_static, conditions)):
            used = replace(facts, used=loop.variable)
            return not all(problem.optional) and all(used.folded(condition) == TRUE for condition in conditions)
    else:
        return False
    conditions = [facts.folded(condition) for condition in conditions]
    if not all(map(is_static, conditions)):
        return False
    epoch = problem.spec.scope.epoch
    tests = [compile_closure(Formula(condition, (loop.variable,)), epoch) for condition in conditions]
    try:
        return any(all(test(row) for test in tests) for row in rows)
    except SpecError:
        return False
