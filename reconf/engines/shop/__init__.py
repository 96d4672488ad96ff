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
    if problem.ties.same or problem.ties.different:
        return Obstacle("some tasks must share a resource, or must not")
    if any(key is not None for key in problem.order_keys):
        return Obstacle("some tasks must come in the same order on every resource")
    if part := rewards_delay(problem, goal):
        return Obstacle("delaying a task may do better here than starting it early", place_of(part))
    return None


def kernels(model: Model) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
    from reconf.engines.shop import annealing, dispatch, judge, tabu
    from reconf.engines.shop.searcher import Shop

    shop = Shop.of(model)
    needed: list[tuple[Callable[..., Any], type[Bundle]]] = [
        (dispatch.dispatch, dispatch.Floor),
        (judge.hear, judge.Hearing),
    ]
    if shop.by_tabu:
        needed.append((tabu.search, tabu.Tabu))
    if shop.by_annealing:
        needed.append((annealing.anneal, annealing.Annealing))
    return needed


def searchers(model: Model, randoms: Sequence[Random]) -> Sequence[Searcher[Solution]]:
    from reconf.engines.shop.searcher import Shop, ShopSearcher

    shop = Shop.of(model)
    return [ShopSearcher(shop, random) for random in randoms]
