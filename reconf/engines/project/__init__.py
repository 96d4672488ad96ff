"""The engine for tasks that compete for pools: a genetic search over lists of tasks, justified both ways."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from reconf.engines.analysis import place_of, rewards_delay
from reconf.engines.engine import Obstacle
from reconf.formula import free_variables, reads_state
from reconf.schedule.problem import LinkKind, Problem
from reconf.schedule.splitting.spans import Facts

if TYPE_CHECKING:
    from reconf.native import Bundle, Random
    from reconf.schedule.goal import Goal
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Searcher

MOST_PAIRS = 300_000  # of a task and a resource: up to here every hook is sure to be tabled

_FOREIGN_HOOKS = {
    "setup": "tasks have setups",
    "wrapup": "tasks have wrapups",
    "reload": "resources reload",
    "best_time": "tasks have a preferred start",
    "max_lag": "a wait has an upper limit",
}
_TIME_HOOKS = ("duration", "release", "latest_start", "deadline", "lag", "task_unavailable")


def obstacle(problem: Problem, goal: Goal) -> Obstacle | None:
    found = next(_obstacles(problem), None)
    if found is None and (part := rewards_delay(problem, goal)):
        return Obstacle("a later time may be better for this", place_of(part))
    return found


def _obstacles(problem: Problem) -> Iterator[Obstacle]:
    hooks, in_turn = problem.hooks, problem.multitasking == "none"

    def at(key: str, reason: str) -> Obstacle:
        return Obstacle(reason, problem.spec.places.get(f"semantics.{key}"))

    if not problem.timed or not problem.tasks:
        yield Obstacle("the schedule has no times")
    if problem.multitasking == "grouped":
        yield at("multitasking", "tasks are done in batches")
    yield from (at(key, reason) for key, reason in _FOREIGN_HOOKS.items() if key in hooks)
    for key in _TIME_HOOKS:
        if key in hooks and reads_state(hooks[key].body):
            yield at(key, f"{key} reads the schedule")
    if "lag" in hooks and hooks["lag"].variables[-1].name in free_variables(hooks["lag"].body):
        yield at("lag", "a lag depends on the resource")
    for need, written in zip(problem.needs, problem.spec.needs, strict=True):
        if need.table:
            yield Obstacle(f"{need.name} is chosen by name", written.place)
        if any(need.calendars) and any(problem.pausable):
            yield Obstacle(f"{need.name} has a calendar, and tasks pause", written.place)
    if any(link.kind not in (LinkKind.AFTER, LinkKind.STARTS_AFTER) for link in problem.links):
        yield at("prerequisites", "the order on a resource is prescribed")
    ties = {
        "starts_with": problem.simultaneous,
        "same_resource": problem.ties.same,
        "different_resource": problem.ties.different,
        "same_order": any(key is not None for key in problem.order_keys),
    }
    yield from (at(key, f"tasks are tied by {key}") for key, tied in ties.items() if tied)
    if in_turn and "load" in hooks and "capacity" in hooks:
        yield at("load", "load adds up along a resource")
    if in_turn and ("duration" not in hooks or Facts(problem).span(hooks["duration"].body).low <= 0):
        yield at("duration", "a task may take no time on a resource that does one at a time")
    if len(problem.tasks) * max(1, len(problem.resources)) > MOST_PAIRS:
        yield Obstacle(f"there are more than {MOST_PAIRS:,} pairs of a task and a resource")


def kernels(model: Model) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
    from reconf.engines.project.evolution import Evolution, work

    return [(work, Evolution)]


def searchers(model: Model, randoms: Sequence[Random]) -> Sequence[Searcher[Solution]]:
    from reconf.engines.project.searcher import planners

    return planners(model, randoms)
