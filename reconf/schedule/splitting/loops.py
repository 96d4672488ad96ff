"""Puts the loops of aggregates in one form, however they were written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from reconf.formula.analysis import free_variables, rebuilt
from reconf.formula.nodes import Call, Field, Loop, Node, Read, Repeat, Variable
from reconf.formula.types import BOOLEAN, ListOf, RowOf
from reconf.schedule.problem import Problem
from reconf.schedule.splitting.algebra import (
    ONE,
    TRUE,
    ZERO,
    apply,
    assigned,
    is_absent,
    is_table,
    only_if,
    repeat,
    replaced,
    rows_of,
)

# The aggregates for which the order of the items does not matter.
_UNORDERED = frozenset({"sum", "product", "min", "max", "mean", "stdev", "count", "all", "any", "length"})
_NEUTRAL = {"sum": ZERO, "product": ONE}


@dataclass(frozen=True)
class Nest:
    """An item under loops and conditions, outermost first. The loops have no conditions of their own."""

    clauses: tuple[Loop | Node, ...]
    item: Node

    @classmethod
    def of(cls, items: Repeat) -> Nest:
        clauses: list[Loop | Node] = []
        for loop in items.loops:
            clauses += [Loop(loop.variable, loop.over), *loop.conditions]
        return cls(tuple(clauses), items.item)

    @property
    def loops(self) -> list[Loop]:
        return [clause for clause in self.clauses if isinstance(clause, Loop)]

    @property
    def conditions(self) -> list[Node]:
        return [clause for clause in self.clauses if isinstance(clause, Node)]

    @property
    def nodes(self) -> list[Node]:
        return [*(clause.over if isinstance(clause, Loop) else clause for clause in self.clauses), self.item]

    def where(self, *conditions: Node) -> Nest:
        new = (condition for condition in dict.fromkeys(conditions) if condition not in self.clauses)
        return Nest((*self.clauses, *new), self.item)

    def giving(self, item: Node) -> Nest:
        return Nest(self.clauses, item)

    def inside(self, outer: Nest) -> Nest:
        return Nest((*outer.clauses, *self.clauses), self.item)

    def exchanged(self, old: Loop | Node, *new: Loop | Node) -> Nest:
        at = self.clauses.index(old)
        return Nest((*self.clauses[:at], *new, *self.clauses[at + 1 :]), self.item)

    def replaced(self, changes: Mapping[Node, Node]) -> Nest:
        clauses = (
            Loop(clause.variable, replaced(clause.over, changes))
            if isinstance(clause, Loop)
            else replaced(clause, changes)
            for clause in self.clauses
        )
        return Nest(tuple(clauses), replaced(self.item, changes))

    def aggregate(self, function: str) -> Node:
        """The aggregate of the items, or without loops the item. It has no value if a leading condition fails."""
        guards: list[Node] = []
        loops: list[Loop] = []
        for clause in self.clauses:
            if isinstance(clause, Loop):
                loops.append(clause)
            elif loops:
                loops[-1] = replace(loops[-1], conditions=(*loops[-1].conditions, clause))
            else:
                guards.append(clause)
        node = apply(function, repeat(self.item, tuple(loops))) if loops else self.item
        for guard in reversed(guards):
            node = only_if(guard, node)
        return node


def resource_of(problem: Problem, task: Node) -> Read:
    assert problem.spec.resources
    return Read(RowOf(problem.spec.resources), "resourcefor", (task,))


def tasks_on(problem: Problem, resource: Node) -> Read:
    return Read(ListOf(RowOf(problem.spec.tasks)), "tasksfor", (resource,))


def normalized(problem: Problem, node: Node) -> Node:
    """Tidies every aggregate in a node whose loop variables all differ."""
    node = rebuilt(node, lambda child: normalized(problem, child))
    match node:
        case Call(function=function, arguments=(Repeat() as items,)) if function in _UNORDERED:
            nest = Nest.of(items)
            while (inner := _unwrapped(function, nest)) is not None:
                nest = inner
            return replace(tidied(problem, nest).aggregate(function), type=node.type, origin=node.origin)
        case Call(function="count" | "length", arguments=(Call(function="distinct", arguments=(Repeat() as items,)),)):
            return _resources_among(problem, Nest.of(items)) or node
    return node


def _resources_among(problem: Problem, nest: Nest) -> Node | None:
    """How many resources there are among the items, if those are the resources of some tasks."""
    (loop, *others), item = nest.loops, _row_named(nest.item)
    if others or not is_table(loop.over, problem.spec.tasks) or not problem.spec.resources:
        return None
    if item != resource_of(problem, loop.variable):
        return None
    outer, *inner = by_resource(problem, nest, loop).clauses
    return Nest((outer, Nest(tuple(inner), TRUE).aggregate("any")), TRUE).aggregate("count")


def _unwrapped(function: str, nest: Nest) -> Nest | None:
    match nest.item:
        case Call(function="if", arguments=(condition, then, other)):
            if is_absent(other) or (function, other) == ("sum", ZERO):
                return nest.where(condition).giving(then)
        case Call(function="min" | "max" as inner, arguments=(Repeat() as items,)) if inner == function:
            return Nest.of(items).inside(nest)
    if function in ("any", "count") and nest.item.type == BOOLEAN and nest.item != TRUE:
        return nest.where(nest.item).giving(TRUE)
    for switch, condition, on, off in _switches(nest.item) if function in _NEUTRAL else ():
        if _membership(condition) and _simplified(replaced(nest.item, {switch: off})) == _NEUTRAL[function]:
            return nest.where(condition).giving(replaced(nest.item, {switch: on}))
    return None


def _switches(node: Node) -> Iterator[tuple[Node, Node, Node, Node]]:
    """The choices in some arithmetic, such as the 0 or 1 of an integer program, with their conditions and values."""
    match node:
        case Call(function="if", arguments=(condition, then, other)):
            yield node, condition, then, other
        case Call(function="as_number", arguments=(condition,)):
            yield node, condition, ONE, ZERO
        case Call(function="-" | "+" | "*" | "^"):
            for argument in node.arguments:
                yield from _switches(argument)


def _simplified(node: Node) -> Node:
    """What some arithmetic comes to, if it has a value, as far as the zeros in it tell."""
    if not isinstance(node, Call) or node.function not in ("-", "+", "*", "^"):
        return node
    a, b = map(_simplified, node.arguments)
    if node.function in ("+", "-") and b == ZERO:
        return a
    if node.function == "*" and ZERO in (a, b):
        return ZERO
    return ONE if node.function == "^" and b == ZERO else node


def tidied(problem: Problem, nest: Nest) -> Nest:
    """The same items in some order, with simple conditions, no loop over a repetition and no search for a resource."""
    for loop in nest.loops:
        if isinstance(loop.over, Repeat):
            inner = Nest.of(loop.over)
            present = () if isinstance(inner.item, Variable) else (apply("hasvalue", inner.item),)
            return tidied(problem, nest.exchanged(loop, *inner.clauses, *present).replaced({loop.variable: inner.item}))
    clauses = (part for clause in nest.clauses for part in _conjuncts(clause))
    nest = Nest(tuple(dict.fromkeys(clauses)), nest.item)
    for condition in nest.conditions:
        if (pair := _membership(condition)) and (direct := _joined(problem, nest, condition, *pair)):
            return tidied(problem, direct)
    return nest


def _conjuncts(clause: Loop | Node) -> Iterator[Loop | Node]:
    if isinstance(clause, Call) and clause.function == "and":
        for argument in clause.arguments:
            yield from _conjuncts(argument)
    elif clause != TRUE:
        yield clause


def _membership(condition: Node) -> tuple[Node, Node] | None:
    """The task and the resource, if the condition says that the one is on the other."""
    match condition:
        case Call(function="in", arguments=(task, Read(function="tasksfor", arguments=(resource,)))):
            return task, resource
        case Call(function="=", arguments=sides):
            rows = list(map(_row_named, sides))
            for one, other in (rows, rows[::-1]):
                if isinstance(one, Read) and one.function == "resourcefor" and one.type == other.type:
                    return one.arguments[0], other
    return None


def _row_named(node: Node) -> Node:
    match node:
        case Field(of=row, name="id") | Call(function="string", arguments=(row,)):
            return row
    return node


def _joined(problem: Problem, nest: Nest, condition: Node, task: Node, resource: Node) -> Nest | None:
    loops = nest.loops
    for at, loop in enumerate(loops):
        if loop.variable == task and is_table(loop.over, problem.spec.tasks):
            if not any(later.variable.name in free_variables(resource) for later in loops[at:]):
                return nest.exchanged(condition).exchanged(loop, Loop(loop.variable, tasks_on(problem, resource)))
            for later in loops[at:]:
                if later.variable == resource and is_table(later.over, problem.spec.resources):
                    found = nest.exchanged(condition).exchanged(later, assigned(task))
                    return found.replaced({resource: resource_of(problem, task)})
    return None


def by_task(problem: Problem, nest: Nest) -> Nest:
    """With one loop over the tasks in place of a loop over the resources and another over their tasks."""
    for outer in nest.loops:
        for inner in nest.loops:
            if is_table(outer.over, problem.spec.resources) and inner.over == tasks_on(problem, outer.variable):
                task = inner.variable
                flat = nest.exchanged(inner).exchanged(outer, Loop(task, rows_of(problem.spec.tasks)), assigned(task))
                return flat.replaced({outer.variable: resource_of(problem, task)})
    return nest


def by_resource(problem: Problem, nest: Nest, loop: Loop) -> Nest:
    """The reverse of `by_task`. It leaves out the tasks that have no resource."""
    assert problem.spec.resources
    task = loop.variable
    resource = Variable(RowOf(problem.spec.resources), f"resource of {task.name}")
    loops = Loop(resource, rows_of(problem.spec.resources)), Loop(task, tasks_on(problem, resource))
    nested = nest.exchanged(loop, *loops).replaced({resource_of(problem, task): resource, assigned(task): TRUE})
    return tidied(problem, nested)
