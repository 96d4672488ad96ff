"""How a formula depends on the schedule: what it reads, and which way it moves as times get later."""

from __future__ import annotations

from enum import Flag, IntEnum

from reconf.formula import reads_state, substitute
from reconf.formula.analysis import rebuilt
from reconf.formula.nodes import Call, Literal, Node, Read, Repeat, children, walk
from reconf.formula.types import BOOLEAN, ListOf
from reconf.schedule.problem import Problem
from reconf.schedule.splitting.algebra import ONE, TASK_TIMES, ZERO, apply, assigned, only_if
from reconf.schedule.splitting.loops import Nest, resource_of
from reconf.schedule.splitting.spans import Facts, Span
from reconf.schedule.splitting.summands import presence


class Trend(Flag):
    """What a number may do when some times get later, while every resource keeps its tasks in their order."""

    FLAT = 0
    RISING = 1
    FALLING = 2
    MIXED = 3

    @property
    def flipped(self) -> Trend:
        return self if self in (Trend.FLAT, Trend.MIXED) else ~self


class Reach(IntEnum):
    """The most that a formula needs to know of a schedule."""

    NOTHING = 0
    ASSIGNMENT = 1
    SEQUENCE = 2
    TIMES = 3


_MOMENTS = TASK_TIMES | {"complete", "makespan"}
_MONOTONE = frozenset({"sqrt", "exp", "log", "floor", "ceil", "as_number", "+", "min", "max", "and", "or"})


def with_durations(problem: Problem, node: Node) -> Node:
    """Writes the duration in place of `end(t) - start(t)`, where nothing can stretch a task."""
    duration = problem.hooks.get("duration")
    if duration is None or reads_state(duration.body) or any(problem.pausable) or problem.multitasking == "grouped":
        return node

    def rewritten(part: Node) -> Node:
        match part:
            case Call(function="-", arguments=(Read(function="end") as end, Read(function="start") as start)):
                if end.arguments == start.arguments:
                    (task,), (of_task, of_resource) = end.arguments, duration.variables
                    resource = resource_of(problem, task) if problem.spec.resources else Literal(of_resource.type, None)
                    return only_if(assigned(task), substitute(duration.body, {of_task: task, of_resource: resource}))
        return rebuilt(part, rewritten)

    return rewritten(node)


def reach_of(problem: Problem, node: Node) -> Reach:
    return max(_own_reach(problem, part) for part in walk(node))


def _own_reach(problem: Problem, node: Node) -> Reach:
    # Where tasks overlap, their order on a resource is that of their starts.
    order = Reach.TIMES if problem.multitasking == "ungrouped" and problem.timed else Reach.SEQUENCE

    def unless_live(reach: Reach, *hooks: str) -> Reach:
        live = any(reads_state(problem.hooks[hook].body) for hook in hooks if hook in problem.hooks)
        return Reach.TIMES if live else reach

    match node:
        case Read(function="assigned" | "resourcefor" | "tasksfor" | "row_for"):
            return Reach.ASSIGNMENT
        case Read(function="busytime"):
            return unless_live(Reach.ASSIGNMENT if problem.multitasking == "none" else order, "duration")
        case Read(function="preptime"):
            return unless_live(Reach.SEQUENCE, "setup", "wrapup", "reload")
        case Read(function="task_before" | "task_after" | "row_tasks"):
            return Reach.TIMES if node.function == "row_tasks" else order
        case Read(function="groupfor" | "reloads"):
            return Reach.SEQUENCE
        case Read():
            return Reach.TIMES
        case Call(function="first" | "index") if isinstance(node.arguments[0].type, ListOf):
            listed = any(isinstance(part, Read) and part.function == "tasksfor" for part in walk(node.arguments[0]))
            return order if listed else Reach.NOTHING
    return Reach.NOTHING


def trend_of(facts: Facts, node: Node, *, counted: bool = False) -> Trend:
    """`counted` takes no value as 0. Otherwise a node whose having a value depends on times is mixed."""
    if reach_of(facts.problem, node) < Reach.TIMES:
        return Trend.FLAT
    match node:
        case Read() if node.function in _MOMENTS:
            return Trend.MIXED if _joined(facts, *node.arguments) else Trend.RISING
        case Call(arguments=(Repeat() as items,)):
            return _of_aggregate(facts, node.function, Nest.of(items), counted)
        case Call():
            return _of_call(facts, node, counted)
    return Trend.MIXED


def _joined(facts: Facts, *nodes: Node, counted: bool = False) -> Trend:
    trend = Trend.FLAT
    for node in nodes:
        trend |= trend_of(facts, node, counted=counted)
    return trend


def _signed(trend: Trend, factor: Span) -> Trend:
    return (trend if factor.high > 0 else Trend.FLAT) | (trend.flipped if factor.low < 0 else Trend.FLAT)


def _of_call(facts: Facts, node: Call, counted: bool) -> Trend:
    match node.function, node.arguments:
        case "if", (condition, then, otherwise):
            return _of_choice(facts, condition, then, otherwise, counted)
        case "default", (a, b):
            return trend_of(facts, a, counted=True) if b == ZERO else _joined(facts, a, b)
        case "hasvalue", (a,):
            return Trend.MIXED if trend_of(facts, a) is Trend.MIXED else Trend.FLAT
        case "negate", (a,):
            return trend_of(facts, a, counted=counted).flipped
        case "not", (a,):
            return trend_of(facts, a).flipped
        case ("-" | ">" | ">=", (a, b)) | ("<" | "<=", (b, a)):
            return trend_of(facts, a) | trend_of(facts, b).flipped
        case "*", (a, b):
            trends = trend_of(facts, a, counted=counted), trend_of(facts, b, counted=counted)
            return _signed(trends[0], facts.span(b)) | _signed(trends[1], facts.span(a))
        case "/", (a, b) if facts.span(b).low > 0 or not trend_of(facts, b):
            above = _signed(trend_of(facts, a, counted=counted), facts.span(b))
            return above | _signed(trend_of(facts, b).flipped, facts.span(a))
        case "^", (a, b) if facts.span(a).low >= 0 and not trend_of(facts, b):
            return _signed(trend_of(facts, a), facts.span(b))
        case "^", (a, b) if facts.span(a).low >= 1 and not trend_of(facts, a):
            return trend_of(facts, b)
        case "abs", (a,):
            return _signed(trend_of(facts, a), facts.span(a))
        case "round", (a, *decimals) if not _joined(facts, *decimals):
            return trend_of(facts, a)
        case "sum" | "mean" | "min" | "max", (Call(function="list") as items,):
            return _joined(facts, *items.arguments)
    return _joined(facts, *children(node)) if node.function in _MONOTONE else Trend.MIXED


def _of_choice(facts: Facts, condition: Node, then: Node, otherwise: Node, counted: bool) -> Trend:
    holds, fails = facts.given(condition), facts.given(apply("not", condition))
    within = trend_of(holds, then, counted=counted) | trend_of(fails, otherwise, counted=counted)
    switch = trend_of(facts, condition)
    if not switch:
        return within
    if not counted and not {*presence(facts, then), *presence(facts, otherwise)} <= {*presence(facts, condition)}:
        return Trend.MIXED
    upper, lower = holds.span(then).counted(), fails.span(otherwise).counted()
    return within | _signed(switch, Span(upper.low - lower.high, upper.high - lower.low))


def _of_aggregate(facts: Facts, function: str, nest: Nest, counted: bool) -> Trend:
    if _joined(facts, *(loop.over for loop in nest.loops)):
        return Trend.MIXED
    item, conditions = nest.item, nest.conditions
    if function in ("count", "length", "any"):
        truths = item.type == BOOLEAN and function != "length"
        item, conditions = ONE, [*conditions, item if truths else apply("hasvalue", item)]
    elif function != "sum" and not _joined(facts, *conditions):
        ordered = function in ("min", "max", "mean", "all") or (function == "product" and facts.span(item).low >= 0)
        trend = trend_of(facts, item)
        if not trend or (ordered and trend is not Trend.MIXED):
            return trend
    if function == "max" and not (counted and facts.given(*conditions).span(item).low >= 0):
        return Trend.MIXED
    if function not in ("sum", "count", "length", "any", "max"):
        return Trend.MIXED
    return trend_of(facts, Nest(tuple(conditions), item).aggregate("sum"), counted=True)
