"""The engine for problems without time: annealing over ejection chains, guided by prices on the capacities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from reconf.engines.analysis import Reach, levels, place_of, reach
from reconf.engines.engine import Obstacle
from reconf.schedule.goal import Goal, Shape

if TYPE_CHECKING:
    from reconf.native import Bundle, Random
    from reconf.schedule.model import Model
    from reconf.schedule.problem import Problem
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Searcher

MOST_PAIRS = 12_000_000  # its tables take some 60 bytes for each pair of a task and a resource


def obstacle(problem: Problem, goal: Goal) -> Obstacle | None:
    places = problem.spec.places
    if problem.timed:
        return Obstacle("the schedule has times")
    if not problem.resources or not problem.tasks:
        return Obstacle("there is nothing to choose between")
    if problem.multitasking != "none":
        return Obstacle(f"multitasking is {problem.multitasking}", places.get("semantics.multitasking"))
    if problem.needs:
        return Obstacle("tasks have needs besides their resource", problem.spec.needs[0].place)
    if problem.links or any(key is not None for key in problem.order_keys):
        key = next((f"semantics.{key}" for key in ("prerequisites", "same_order") if key in problem.hooks), "frozen")
        return Obstacle("the order of the tasks is prescribed", places.get(key))
    for part in (part for level in levels(goal) for part in level.parts):
        if part.shape is not Shape.MAKESPAN and reach(problem, part) > Reach.ASSIGNMENT:
            return Obstacle("this depends on the order of the tasks", place_of(part))
    if len(problem.tasks) * len(problem.resources) > MOST_PAIRS:
        return Obstacle(f"there are more than {MOST_PAIRS:,} pairs of a task and a resource")
    return None


def kernels(model: Model) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
    from reconf.engines.assignment.annealing import Annealing, work

    return [(work, Annealing)]


def searchers(model: Model, randoms: Sequence[Random]) -> Sequence[Searcher[Solution]]:
    from reconf.engines.assignment.setup import assigners

    return assigners(model, randoms)
