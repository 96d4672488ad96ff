"""Sorts the summands of a number into the shapes that can be scored locally."""

from __future__ import annotations

from dataclasses import replace

from reconf.formula.nodes import Call, Data, Formula, Loop, Node, Read, Repeat, Variable
from reconf.formula.types import NUMBER, RowOf
from reconf.formula.values import Row, Table
from reconf.schedule.goal import Level, Part, Shape
from reconf.schedule.splitting.algebra import (
    ONE,
    TRUE,
    ZERO,
    apply,
    assigned,
    is_static,
    is_table,
    negated,
    only_if,
    reads,
    renamed_apart,
    rows_of,
)
from reconf.schedule.splitting.locality import about_resource, about_task, when_left_out
from reconf.schedule.splitting.loops import Nest, by_resource, by_task, normalized
from reconf.schedule.splitting.spans import Facts
from reconf.schedule.splitting.summands import Summand, expanded, has_state_loop

_MAKESPAN = Read(NUMBER, "makespan", ())
# A part, or a constant.
Piece = Part | float


def level_of(facts: Facts, whole: Formula, terms: list[tuple[float, Formula]]) -> Level:
    """Splits a number that is the weighted sum of some terms."""
    parts, constant = [], 0.0
    for weight, term in terms:
        body = normalized(facts.problem, renamed_apart(term.body))
        for summand in expanded(facts, Summand(weight, Nest((), body)), lambda each: _is_settled(facts, each)):
            for piece in _pieces(facts, summand):
                if isinstance(piece, Part):
                    parts.append(replace(piece, formula=replace(piece.formula, source=term.source)))
                else:
                    constant += piece
    return Level(whole, tuple(parts), constant)


def _is_settled(facts: Facts, summand: Summand) -> bool:
    """Whether breaking it down further would only give more parts of the same shape."""
    item = summand.nest.item
    if not summand.nest.loops or has_state_loop(item):
        return False
    shapes = [part.shape for part in _local(facts, summand.scaled(), summand.weight, "sum") or ()]
    return bool(shapes) and (shapes == [Shape.TASK_SUM] or not _completes_alone(facts, item))


def _completes_alone(facts: Facts, node: Node) -> bool:
    return len(facts.problem.resources) == 1 and any(read.function == "complete" for read in reads(node))


def _pieces(facts: Facts, summand: Summand) -> list[Piece]:
    nest, weight = summand.scaled(), summand.weight
    whole = nest.aggregate("sum")
    constant = facts.constant(apply("default", whole, ZERO))
    if constant is not None:
        return [weight * constant]
    if (span := _makespan(facts, nest, weight)) is not None:
        return span
    match nest:
        case Nest(clauses=(), item=Call(function="max" | "min" as function, arguments=(Repeat() as items,))):
            sign = 1.0 if function == "max" else -1.0
            items_nest = Nest.of(items).giving(items.item if sign > 0 else negated(items.item))
            if (span := _latest(facts, items_nest, weight * sign)) is not None:
                return span
            found = _local(facts, items_nest, weight * sign, "max") if weight * sign > 0 else None
        case _:
            found = _local(facts, nest, weight, "sum") or _of_one_row(facts, nest, weight)
    return [*(found or [Part(Shape.WHOLE, weight, Formula(whole))])]


def _local(facts: Facts, nest: Nest, weight: float, function: str) -> list[Part] | None:
    """Parts for a sum or a maximum that can be taken task by task, or resource by resource."""
    problem = facts.problem
    of_tasks, of_resources = (
        (Shape.TASK_SUM, Shape.RESOURCE_SUM) if function == "sum" else (Shape.TASK_MAX, Shape.RESOURCE_MAX)
    )
    flat = by_task(problem, nest)
    for task, item in _items(flat, problem.spec.tasks, function):
        if about_task(item, task):
            return [Part(of_tasks, weight, Formula(item, (task,)))]
    for resource, item in _items(nest, problem.spec.resources, function):
        if about_resource(item, resource):
            return [Part(of_resources, weight, Formula(item, (resource,)))]
    for task, item in _items(flat, problem.spec.tasks, function) if problem.spec.resources else ():
        nested = by_resource(problem, flat, Loop(task, rows_of(problem.spec.tasks)))
        left_out = when_left_out(facts, item, task)
        span = facts.span(left_out)
        vanishes = span.never or (function == "sum" and span.low == span.high == 0)
        if vanishes or (function == "sum" and is_static(left_out)):
            for resource, placed in _items(nested, problem.spec.resources, function):
                if about_resource(placed, resource):
                    rest = only_if(apply("not", assigned(task)), left_out)
                    parts = [Part(of_resources, weight, Formula(placed, (resource,)))]
                    return parts if vanishes else [*parts, Part(of_tasks, weight, Formula(rest, (task,)))]
    return None


def _items(nest: Nest, table: Table | None, function: str) -> list[tuple[Variable, Node]]:
    """For each loop over a table, its variable and what the nest gives for one row."""
    loops = [loop for loop in nest.loops if is_table(loop.over, table)]
    return [(loop.variable, nest.exchanged(loop).aggregate(function)) for loop in loops]


def _of_one_row(facts: Facts, nest: Nest, weight: float) -> list[Part] | None:
    """Parts for a sum that reads only about one task or resource, such as the last task of a project."""
    spec = facts.problem.spec
    subjects = (read.arguments[0] for node in nest.nodes for read in reads(node) if read.arguments)
    for subject in dict.fromkeys(subjects):
        row = facts.evaluate(subject)
        if isinstance(row, Row) and row.table in (spec.tasks, spec.resources):
            variable = Variable(RowOf(row.table), "row'")
            itself = Data(variable.type, f"row {row.index + 1} of {row.table.name}", row)
            around = Nest((Loop(variable, rows_of(row.table)), apply("=", variable, itself)), ONE)
            return _local(facts, nest.replaced({subject: variable}).inside(around), weight, "sum")
    return None


def _makespan(facts: Facts, nest: Nest, weight: float) -> list[Piece] | None:
    match nest:
        case Nest(clauses=(), item=Read(function="makespan")):
            return _spanning(weight, 0.0, nest.item)
        case Nest(item=Read(function="complete", arguments=(resource,))) if len(facts.problem.resources) == 1:
            named = not nest.clauses and facts.evaluate(resource) is not None
            looped = [(loop.variable, is_table(loop.over, facts.problem.spec.resources)) for loop in nest.loops]
            if named or (looped == [(resource, True)] and not nest.conditions):
                return _spanning(weight, facts.start_time, nest.item)
    return None


def _latest(facts: Facts, nest: Nest, weight: float) -> list[Piece] | None:
    """The makespan, if the maximum of a nest is the last time that anything happens."""
    problem = facts.problem
    nest = by_task(problem, nest)
    if len(nest.loops) != 1:
        return None
    (loop,) = nest.loops
    over_tasks = is_table(loop.over, problem.spec.tasks)
    if not over_tasks and not is_table(loop.over, problem.spec.resources):
        return None
    supposing = replace(facts, placed=loop.variable) if over_tasks else replace(facts, used=loop.variable)
    if any(supposing.folded(condition) != TRUE for condition in nest.conditions):
        return None
    # An item for work that is not there must not be able to decide the maximum.
    item = nest.item
    match item:
        case Call(function="default", arguments=(inner, other)) | Call(function="if", arguments=(_, inner, other)):
            if (
                facts.span(other).high > facts.start_time
                or supposing.folded(item) != inner
                or not isinstance(inner, Read)
            ):
                return None
            item = inner
    summands = list(expanded(supposing, Summand(1.0, Nest((), item)), lambda _: False))
    moving = [summand for summand in summands if summand.nest.item != ONE]
    ends = ("wrapup_end", "end")[: 1 + ("wrapup" not in problem.hooks)] if over_tasks else ("complete",)
    if len(moving) != 1 or any(summand.nest.clauses or summand.scale != ONE for summand in summands):
        return None
    slope, time = moving[0].weight, moving[0].nest.item
    if slope < 0 or time not in [Read(NUMBER, end, (loop.variable,)) for end in ends]:
        return None
    idle = slope * facts.start_time + sum(summand.weight for summand in summands if summand is not moving[0])
    # With nothing placed the maximum may have no value, and so count 0.
    exact = item is nest.item and (idle == 0 or not (over_tasks or nest.conditions))
    return _spanning(weight * slope, idle / slope, time) if exact or not all(problem.optional) else None


def _spanning(weight: float, offset: float, spelt: Node) -> list[Piece]:
    return [Part(Shape.MAKESPAN, weight, Formula(replace(_MAKESPAN, origin=spelt.origin))), weight * offset]
