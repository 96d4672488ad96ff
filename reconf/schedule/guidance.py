"""Gathers the goal's parts into the few formulas behind `Costs`, each of which takes the level as a number."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reconf.formula import call, number, substitute
from reconf.formula.nodes import Data, Formula, Loop, Node, Repeat, Variable
from reconf.formula.types import NUMBER, ListOf, RowOf
from reconf.formula.values import Table
from reconf.schedule.goal import Goal, Part, Shape
from reconf.schedule.problem import Problem

# No formula of a user's can have these names.
LEVEL = Variable(NUMBER, "@level")
ZERO = number(0.0)


@dataclass(frozen=True)
class Guidance:
    """As the routines of `Costs`. A formula is None where it would always give 0."""

    shortfall: Formula | None
    rank: Formula | None
    task_cost: Formula | None
    resource_cost: Formula | None
    other_cost: Formula | None
    makespan_weight: tuple[float, ...]

    @property
    def formulas(self) -> tuple[Formula | None, ...]:
        return self.shortfall, self.rank, self.task_cost, self.resource_cost, self.other_cost


def guidance_of(problem: Problem, goal: Goal) -> Guidance:
    levels = [[part for rule in goal.rules for part in rule.parts], *(rank.parts for rank in goal.ranks)]
    tasks, resources = problem.spec.tasks, problem.spec.resources

    def summed(shape: Shape, table: Table | None) -> Formula | None:
        if table is None:
            return None
        row = Variable(RowOf(table), "@row")
        totals = [_total((p.weight, _item(p, row)) for p in parts if p.shape is shape) for parts in levels]
        return _by_level(totals, row)

    others = [_total((p.weight, _whole(p)) for p in parts if p.shape in _OTHER_SHAPES) for parts in levels]
    return Guidance(
        shortfall=_by_level([rule.formula.body for rule in goal.rules]),
        rank=_by_level([rank.formula.body for rank in goal.ranks]),
        task_cost=summed(Shape.TASK_SUM, tasks),
        resource_cost=summed(Shape.RESOURCE_SUM, resources),
        other_cost=_by_level(others),
        makespan_weight=tuple(sum(p.weight for p in parts if p.shape is Shape.MAKESPAN) for parts in levels),
    )


_OTHER_SHAPES = (Shape.TASK_MAX, Shape.RESOURCE_MAX, Shape.WHOLE)


def _item(part: Part, row: Variable) -> Node:
    return substitute(part.formula.body, {part.formula.variables[0]: row})


def _whole(part: Part) -> Node:
    if part.shape is Shape.WHOLE:
        return part.formula.body
    variable = part.formula.variables[0]
    assert isinstance(variable.type, RowOf)
    table = variable.type.table
    rows = Data(ListOf(variable.type), table.name, table.rows)
    return call("max", Repeat(ListOf(NUMBER), part.formula.body, (Loop(variable, rows),)))


def _total(weighted: Iterable[tuple[float, Node]]) -> Node | None:
    terms = [
        call("default", node if weight == 1 else call("*", number(weight), node), ZERO) for weight, node in weighted
    ]
    return _sum(terms) if terms else None


def _sum(terms: Sequence[Node]) -> Node:
    """In halves, to keep the formula shallow."""
    half = len(terms) // 2
    return call("+", _sum(terms[:half]), _sum(terms[half:])) if half else terms[0]


def _by_level(bodies: Sequence[Node | None], *before: Variable) -> Formula | None:
    def pick(low: int, high: int) -> Node:
        if high - low == 1:
            return bodies[low] or ZERO
        middle = (low + high) // 2
        return call("if", call("<", LEVEL, number(float(middle))), pick(low, middle), pick(middle, high))

    return Formula(pick(0, len(bodies)), (*before, LEVEL)) if any(bodies) else None
