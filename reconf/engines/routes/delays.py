"""Goals that reward delay, and that routes takes all the same.

One pays for the length of each working day: routes then leave the depot as late as they can without ending later.
The other compares when the resources finish, for fairness. Routes evens that out by moving work, never by idling.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from reconf.engines.analysis import levels, rewards_delay
from reconf.formula import call
from reconf.formula.analysis import rebuilt
from reconf.formula.nodes import Call, Literal, Loop, Node, Read, Repeat, walk
from reconf.formula.types import NUMBER
from reconf.schedule.goal import Goal, Level, Part, Shape
from reconf.schedule.problem import Problem


def other_reward_for_delay(problem: Problem, goal: Goal) -> Part | None:
    """The first part of a goal that rewards some other delay."""
    if not rewards_delay(problem, goal):
        return None
    if leaves_late(problem, goal):
        goal = _rewritten(goal, lambda part: _mirrored(part.formula.body))
    return rewards_delay(problem, _rewritten(goal, _without_comparison))


def leaves_late(problem: Problem, goal: Goal) -> bool:
    if any(problem.pausable) or problem.hooks.keys() & {"lag", "max_lag"}:
        return False
    nodes = (node for level in levels(goal) for part in level.parts for node in walk(part.formula.body))
    return any(map(_departing, nodes)) and rewards_delay(problem, goal) is not None


def _rewritten(goal: Goal, rewrite: Callable[[Part], Node]) -> Goal:
    def level(old: Level) -> Level:
        parts = (replace(part, formula=replace(part.formula, body=rewrite(part))) for part in old.parts)
        return replace(old, parts=tuple(parts))

    return Goal(tuple(map(level, goal.rules)), tuple(map(level, goal.ranks)))


def _without_comparison(part: Part) -> Node:
    """Puts something that time leaves alone in place of the resources' ends, where they meet each other."""

    def timeless(node: Node) -> Node:
        if isinstance(node, Read) and node.function == "complete":
            return replace(node, function="preptime")
        return rebuilt(node, timeless)

    return timeless(part.formula.body) if part.shape in (Shape.WHOLE, Shape.RESOURCE_MAX) else part.formula.body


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
