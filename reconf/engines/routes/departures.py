"""Recognises the one reward for delay that routes can earn: a shorter working day, by leaving the depot later."""

from __future__ import annotations

from dataclasses import replace

from reconf.engines.analysis import rewards_delay
from reconf.formula import call
from reconf.formula.analysis import rebuilt
from reconf.formula.nodes import Call, Formula, Literal, Loop, Node, Read, Repeat
from reconf.formula.types import NUMBER
from reconf.schedule.goal import Goal, Level
from reconf.schedule.problem import Problem


def rewards_late_departure(problem: Problem, goal: Goal) -> bool:
    """Whether the goal rewards delay, but only of each route's first stop."""
    if any(problem.pausable) or problem.hooks.keys() & {"lag", "max_lag"} or not rewards_delay(problem, goal):
        return False
    mirrored = Goal(tuple(map(_mirrored_level, goal.rules)), tuple(map(_mirrored_level, goal.ranks)))
    return not rewards_delay(problem, mirrored)


def _mirrored_level(level: Level) -> Level:
    def mirrored(formula: Formula) -> Formula:
        return replace(formula, body=_mirrored(formula.body))

    parts = tuple(replace(part, formula=mirrored(part.formula)) for part in level.parts)
    return replace(level, formula=mirrored(level.formula), parts=parts)


def _mirrored(node: Node) -> Node:
    """Puts something that falls with time in place of each departure."""
    resource = _departing(node)
    return call("negate", Read(NUMBER, "complete", (resource,))) if resource else rebuilt(node, _mirrored)


def _departing(node: Node) -> Node | None:
    """The resource whose first start the node is, if it is one."""
    match node:
        case Read(function="setup_start" | "start", arguments=(Call(function="first", arguments=(tasks,)),)):
            return _owner(tasks)
        case Read(function="setup_start" | "start", arguments=(Call(function="index", arguments=(tasks, place)),)):
            return _owner(tasks) if isinstance(place, Literal) and place.value == 1 else None
        case Call(function="min" | "first", arguments=(Repeat(item=Read() as time, loops=(Loop() as loop,)),)):
            if time.function in ("setup_start", "start") and time.arguments == (loop.variable,) and not loop.conditions:
                return _owner(loop.over)
    return None


def _owner(tasks: Node) -> Node | None:
    return tasks.arguments[0] if isinstance(tasks, Read) and tasks.function == "tasksfor" else None
