"""Whether a problem is one path through all the tasks, at a cost that is a sum over successive pairs."""

from __future__ import annotations

from collections import Counter

from reconf.engines.analysis import LinearForm, linear_form, place_of, span
from reconf.engines.engine import Obstacle
from reconf.engines.routes.suitability import obstacle_to_routes
from reconf.schedule.goal import Goal
from reconf.schedule.problem import Problem

_BEYOND_PAIRS = {
    *("release", "latest_start", "deadline", "task_unavailable", "resource_unavailable"),
    *("lag", "max_lag", "capacity", "reload"),
}


def obstacle_to_tour(problem: Problem, goal: Goal) -> Obstacle | None:
    if len(problem.resources) != 1:
        return Obstacle("a tour has exactly one resource")
    if found := obstacle_to_routes(problem, goal):
        return found
    for name, formula in problem.hooks.items():
        if name in _BEYOND_PAIRS:
            return Obstacle(f"{name} makes more matter than which task follows which", place_of(formula))
    if problem.calendars[0] or problem.locks or problem.ties.different or any(problem.optional):
        return Obstacle("a calendar, frozen work, or a task that may be left out makes more matter than the order")
    if goal.rules:
        return Obstacle("a tour keeps no further rule", place_of(goal.rules[0]))
    if ends_of(problem) is None:
        return Obstacle("the order of tasks is bound by more than which is first and which is last")
    return _obstacle_in_goal(problem, goal)


def _obstacle_in_goal(problem: Problem, goal: Goal) -> Obstacle | None:
    ordered = [(rank, form) for rank in goal.ranks if depends_on_order(form := linear_form(problem, rank))]
    for rank, form in ordered:
        tolled = form.follows or form.precedes
        weights = [form.prep, form.complete, *(excess.weight for excess in form.overtime)]
        falls = form.makespan < 0 or any(span(problem, weight)[0] < 0 for weight in weights if weight)
        mixed = tolled and (form.overtime or len(ordered) > 1)
        if form.residual or form.start or form.end or form.lateness or falls or mixed:
            return Obstacle("the objective is not a sum over successive tasks", place_of(rank))
    return None


def depends_on_order(form: LinearForm) -> bool:
    by_task = form.follows or form.precedes or form.start or form.end or form.lateness
    return bool(by_task or form.prep or form.complete or form.overtime or form.makespan or form.residual)


def ends_of(problem: Problem) -> tuple[int, int] | None:
    """The tasks that links make the first and the last, or -1. None if the links say more than that."""
    links, others = {link[:2] for link in problem.links}, len(problem.tasks) - 1
    first, last = (
        next((task for task, count in Counter(link[end] for link in links).items() if count == others), -1)
        for end in (0, 1)
    )
    return (first, last) if all(before == first or task == last for before, task in links) else None
