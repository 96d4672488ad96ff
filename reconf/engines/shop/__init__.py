"""The engine for shops: resources that do one task at a time, with links between the tasks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from reconf.engines.analysis import place_of, rewards_delay
from reconf.engines.engine import Obstacle
from reconf.formula import reads_state

if TYPE_CHECKING:
    from reconf.native import Bundle, Random
    from reconf.schedule.goal import Goal
    from reconf.schedule.model import Model
    from reconf.schedule.problem import Problem
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Searcher

_UNSUPPORTED = {
    "max_lag": "a longest lag can make it necessary to delay a task",
    "best_time": "tasks have a preferred start",
    "reload": "resources can reload",
}


def obstacle(problem: Problem, goal: Goal) -> Obstacle | None:
    if not problem.timed or not problem.resources or problem.multitasking != "none":
        return Obstacle("the tasks do not take turns on resources")
    if not problem.tasks:
        return Obstacle("there are no tasks")
    if problem.needs:
        return Obstacle(f"tasks also need {problem.needs[0].name}")
    hooks = problem.hooks
    if "load" in hooks and "capacity" in hooks:
        return Obstacle("resources have a capacity", place_of(hooks["capacity"]))
    for key, formula in hooks.items():
        if key in _UNSUPPORTED:
            return Obstacle(_UNSUPPORTED[key], place_of(formula))
        if key != "delta" and reads_state(formula.body):
            return Obstacle(f"`{key}` depends on the schedule", place_of(formula))
    if problem.simultaneous:
        return Obstacle("some tasks must start together")
    keys = problem.order_keys
    if any(keys[link.before] != keys[link.task] for link in problem.links):
        return Obstacle("tasks with different `same_order` keys wait for each other")
    if part := rewards_delay(problem, goal):
        return Obstacle("delaying a task may do better here than starting it early", place_of(part))
    return None


def kernels(model: Model) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
    from reconf.engines.shop.strategy import Strategy

    return Strategy(model).kernels


def searchers(model: Model, randoms: Sequence[Random]) -> Sequence[Searcher[Solution]]:
    from reconf.engines.shop.searcher import ShopSearcher
    from reconf.engines.shop.strategy import Strategy

    strategy = Strategy(model)
    return [ShopSearcher(strategy, random) for random in randoms]
