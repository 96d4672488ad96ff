"""Reads from `require` rules how many tasks a resource may have, and which tasks may not share one.

Whatever it finds holds in every schedule that breaks no rule. A rule that it cannot read tells it nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np

from reconf.errors import SpecError
from reconf.formula import compile_closure, free_variables, hashable
from reconf.formula.analysis import rebuilt
from reconf.formula.nodes import Call, Formula, Loop, Node, Repeat, Variable
from reconf.formula.types import NUMBER, RowOf
from reconf.schedule.model import fields_used
from reconf.schedule.problem import Problem
from reconf.schedule.splitting.algebra import FALSE, TRUE, ZERO, apply, is_static, is_table, renamed_apart
from reconf.schedule.splitting.loops import Nest, by_resource, normalized, resource_of, tasks_on, tidied
from reconf.schedule.splitting.spans import Facts

if TYPE_CHECKING:
    from numpy.typing import NDArray

MOST_EVALUATIONS = 400_000  # of one rule
_COUNT = Variable(NUMBER, "@count")
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "="}


class Headcounts:
    """`fewest` and `most` are by resource, and `rivals` are pairs of tasks."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._facts = problem, Facts(problem)
        self.fewest = np.zeros(len(problem.resources), np.int64)
        self.most = np.full(len(problem.resources), len(problem.tasks), np.int64)
        self.rivals: list[tuple[int, int]] = []
        for rule in problem.require.values():
            for demand in _conjuncts(Nest((), normalized(problem, renamed_apart(rule.body)))):
                try:
                    self._read(demand)
                except SpecError:
                    continue  # the search reports a formula that fails

    def _read(self, demand: Nest) -> None:
        problem, loops = self._problem, demand.loops
        if not demand.clauses:
            self._read_resources_used(demand.item)
        elif len(loops) > 1 and is_table(loops[0].over, problem.spec.tasks):
            self._read_rivals(demand)
        elif loops:
            if is_table(loops[0].over, problem.spec.tasks):
                demand = by_resource(problem, demand, loops[0])
            kept = self._truths(demand, "all", absent=True)
            if kept is not None and kept.any(axis=1).all():
                self.fewest = np.maximum(self.fewest, kept.argmax(axis=1))
                self.most = np.minimum(self.most, len(problem.tasks) - kept[:, ::-1].argmax(axis=1))

    def _read_resources_used(self, condition: Node) -> None:
        """No fewer resources are in use than there are tasks."""
        match _compared(condition):
            case Call(function="count" | "length", arguments=(Repeat() as items,)), "=" | ">=", limit:
                nest = Nest.of(items)
                if len(nest.loops) == 1 and (self._facts.constant(limit) or 0) >= len(self._problem.tasks):
                    counted = self._truths(nest.giving(TRUE), "any", absent=False)
                    if counted is not None and not counted[:, 0].any():
                        self.most = np.minimum(self.most, 1)

    def _read_rivals(self, demand: Nest) -> None:
        problem, item = self._problem, demand.item
        if isinstance(item, Call) and item.function == "!=":
            demand = demand.where(apply("=", *item.arguments)).giving(FALSE)
        # Tidying turns the inner loop into one over a resource's tasks only if the inner task is named first.
        equalities = (each for each in demand.conditions if isinstance(each, Call) and each.function == "=")
        mirrored = demand.replaced({each: apply("=", *reversed(each.arguments)) for each in equalities})
        demand = tidied(problem, mirrored if tidied(problem, demand).loops == demand.loops else demand)
        one, *others = (loop.variable for loop in demand.loops)
        beside = [loop.over for loop in demand.loops[1:]] == [tasks_on(problem, resource_of(problem, one))]
        if beside and all(map(is_static, [*demand.conditions, demand.item])):
            kept = Formula(Nest(tuple(demand.conditions), demand.item).aggregate("all"), (one, others[0]))
            if len(problem.tasks) ** 2 <= MOST_EVALUATIONS:
                holds = compile_closure(kept, problem.spec.scope.epoch)
                self.rivals += [(a.index, b.index) for a, b in permutations(problem.tasks, 2) if holds(a, b) is False]

    def _truths(self, nest: Nest, function: str, *, absent: bool) -> NDArray[np.bool_] | None:
        """By resource and number of tasks, if the nest loops over the resources and reads no more than that."""
        problem, table, loop = self._problem, self._problem.spec.resources, nest.loops[0]
        body = _by_count(nest.exchanged(loop).aggregate(function), tasks_on(problem, loop.variable))
        if table is None or not is_table(loop.over, table) or not is_static(body):
            return None
        formula, counts = Formula(body, (loop.variable, _COUNT)), range(len(problem.tasks) + 1)
        fields = fields_used([formula], table)
        keys = [row if fields is None else tuple(hashable(row.fields[name]) for name in fields) for row in table.rows]
        kinds = dict(zip(keys, table.rows, strict=True))
        if len(kinds) * len(counts) > MOST_EVALUATIONS:
            return None
        evaluate = compile_closure(formula, problem.spec.scope.epoch)
        values = {key: [evaluate(row, float(count)) for count in counts] for key, row in kinds.items()}
        truths = {key: np.array([absent if one is None else one for one in each], bool) for key, each in values.items()}
        return np.array([truths[key] for key in keys])


def _compared(condition: Node) -> tuple[Node, str, Node] | None:
    """With the side that reads the schedule on the left, if only one does."""
    if not isinstance(condition, Call) or condition.function not in _MIRRORED:
        return None
    a, b = condition.arguments
    return (
        (a, condition.function, b) if is_static(b) else (b, _MIRRORED[condition.function], a) if is_static(a) else None
    )


def _conjuncts(nest: Nest) -> Iterator[Nest]:
    """Nests with plainer items, none of which may be false if none of this one's are."""
    parts: list[Nest] = []
    match nest.item:
        case Call(function="and", arguments=arguments):
            parts = [nest.giving(argument) for argument in arguments]
        case Call(function="or", arguments=(a, b)) if is_static(a) or is_static(b):
            excuse, rest = (a, b) if is_static(a) else (b, a)
            parts = [nest.where(apply("not", excuse)).giving(rest)]
        case Call(function="all", arguments=(Repeat() as items,)):
            parts = [Nest.of(items).inside(nest)]
        case Call(function="not", arguments=(Call(function="any", arguments=(Repeat(item=item) as items,)),)):
            parts = [Nest.of(items).inside(nest).where(item).giving(FALSE)]
    match _compared(nest.item):
        case Call(function="max", arguments=(Repeat(item=item) as items,)), "<" | "<=" | "=" as sign, limit:
            parts = [Nest.of(items).inside(nest).giving(apply("<" if sign == "<" else "<=", item, limit))]
        case Call(function="min", arguments=(Repeat(item=item) as items,)), ">" | ">=" | "=" as sign, limit:
            parts = [Nest.of(items).inside(nest).giving(apply(">" if sign == ">" else ">=", item, limit))]
        case Call(function="count" | "length", arguments=(Repeat() as items,)), "=" | "<=", limit:
            if limit == ZERO and not nest.clauses and _counts_all(items):
                parts = [Nest.of(items).giving(FALSE)]
    for part in parts:
        yield from _conjuncts(part)
    if not parts:
        yield nest


def _counts_all(items: Repeat) -> bool:
    return items.item == TRUE or items.item in [
        loop.variable for loop in items.loops if isinstance(loop.variable.type, RowOf)
    ]


def _by_count(node: Node, tasks: Node) -> Node:
    """Puts the number of the tasks in place of each aggregate over them that needs no more."""
    node = rebuilt(node, lambda child: _by_count(child, tasks))
    match node:
        case Call(function="count" | "length", arguments=(items,)) if items == tasks:
            return _COUNT
        case Call(function=function, arguments=(Repeat(loops=(Loop(over=over, conditions=()) as loop,)) as items,)):
            alike = over == tasks and loop.variable.name not in free_variables(items.item)
            if over == tasks and function in ("count", "length") and _counts_all(items):
                return _COUNT
            if alike and function == "sum":
                return apply("default", apply("*", _COUNT, items.item), ZERO)
            if alike and function == "any":
                return apply("and", apply(">", _COUNT, ZERO), apply("default", items.item, FALSE))
            if alike and function == "all":
                return apply("or", apply("=", _COUNT, ZERO), apply("default", items.item, TRUE))
    return node
