"""Whether a problem is one of independent routes."""

from __future__ import annotations

from reconf.engines.analysis import levels, place_of
from reconf.engines.engine import Obstacle
from reconf.engines.routes.delays import other_reward_for_delay
from reconf.formula import fields_read, hashable, reads_state
from reconf.formula.nodes import Call, Read, walk
from reconf.schedule.goal import Goal
from reconf.schedule.problem import LinkKind, Problem
from reconf.schedule.tabulation.tabulation import MOST_CELLS, MOST_LISTS

_TRAVEL_READS = {"preptime", "task_before", "task_after", "reloads"}


def obstacle_to_routes(problem: Problem, goal: Goal) -> Obstacle | None:
    if not problem.timed or not problem.resources or not problem.tasks:
        return Obstacle("routes need tasks, resources and a hook about time")
    if problem.multitasking != "none":
        return Obstacle("a resource can do several tasks at once")
    if problem.needs:
        return Obstacle(f"the resources depend on each other through the need {problem.needs[0].name}")
    if problem.simultaneous:
        return Obstacle("starts_with makes the resources wait for each other")
    if any(key is not None for key in problem.order_keys):
        return Obstacle("same_order ties the order on one resource to that on the others")
    if not _links_stay_on_a_resource(problem):
        return Obstacle("a task waits for one that may be on another resource, and same_resource does not tie them")
    for name, formula in problem.hooks.items():
        if name == "best_time":
            return Obstacle("best_time asks for starts other than the earliest", place_of(formula))
        if name != "delta" and reads_state(formula.body):
            return Obstacle(f"{name} reads the schedule", place_of(formula))
        if _exceeds_a_table(problem, name):
            return Obstacle(f"{name} differs for too many pairs of a task and a resource", place_of(formula))
    if part := other_reward_for_delay(problem, goal):
        return Obstacle("starting a task later may be better", place_of(part))
    return None


def looks_like_a_shop(problem: Problem, goal: Goal) -> bool:
    """Whether nothing speaks of travel or carrying: machines side by side, judged by when their work is done."""
    hooks, setup = problem.hooks.keys(), problem.hooks.get("setup")
    if hooks & {"load", "reload"} or problem.ties.same or problem.ties.different or any(problem.optional):
        return False
    if setup and hooks & {"wrapup", "latest_start", "deadline", "task_unavailable"}:
        return False
    if setup and any(isinstance(node, Call) and node.function == "dist" for node in walk(setup.body)):
        return False
    reads = {node.function for level in levels(goal) for node in walk(level.formula.body) if isinstance(node, Read)}
    return bool(reads & {"start", "end"}) or not reads & _TRAVEL_READS


def _exceeds_a_table(problem: Problem, name: str) -> bool:
    """For the hooks that routes reads only from tables."""
    if name not in ("task_unavailable", "lag", "max_lag"):
        return False
    rows, most = (problem.tasks, MOST_LISTS) if name == "task_unavailable" else (problem.links, MOST_CELLS)
    fields = fields_read(problem.hooks[name].body, "resource")
    if fields is None:
        return len(rows) * len(problem.resources) > most
    kinds = {tuple(hashable(resource.fields[field]) for field in fields) for resource in problem.resources}
    return len(rows) * len(kinds) > most


def _links_stay_on_a_resource(problem: Problem) -> bool:
    """Whether every link that sets a time joins two tasks that are sure to share their resource."""
    home: dict[int, object] = {task: group[0] for group in problem.ties.same for task in group}
    locked = {task: ("on", lock.resource) for task, lock in problem.locks.items() if lock.resource is not None}
    places = {home.get(task, task): place for task, place in locked.items()}

    def place(task: int) -> object:
        return places.get(home.get(task, task), home.get(task, task))

    timing = (link for link in problem.links if link.kind <= LinkKind.STARTS_AFTER)
    return len(problem.resources) == 1 or all(place(link.before) == place(link.task) for link in timing)
