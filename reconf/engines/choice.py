"""Picks the engine for a problem, by its structure alone."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import cast

from reconf.engines.engine import Engine, Obstacle
from reconf.schedule.goal import Goal
from reconf.schedule.problem import Problem

# The more special come first.
ENGINES = ("assignment", "tour", "routes", "shop", "project")
GENERAL = "general"


@dataclass(frozen=True)
class Choice:
    """`obstacle` is what keeps the problem from the engine `missed`, which would be faster."""

    name: str
    engine: Engine | None
    obstacle: Obstacle | None = None
    missed: str | None = None


def choose(problem: Problem, goal: Goal) -> Choice:
    obstacles: dict[str, Obstacle] = {}
    for name in ENGINES:
        engine = cast(Engine, import_module(f"reconf.engines.{name}"))
        obstacle = engine.obstacle(problem, goal)
        if obstacle is None:
            if name == "routes" and len(problem.resources) == 1:
                return Choice(name, engine, obstacles["tour"], "tour")
            return Choice(name, engine)
        obstacles[name] = obstacle
    nearest = _nearest(problem)
    return Choice(GENERAL, None, obstacles[nearest], nearest)


def _nearest(problem: Problem) -> str:
    """The engine meant for problems of this kind."""
    if not problem.timed:
        return "assignment"
    if not problem.resources or problem.multitasking == "ungrouped":
        return "project"
    if problem.needs and not problem.hooks.keys() & {"setup", "wrapup"}:
        return "project"
    carries = "load" in problem.hooks and problem.multitasking == "none"
    return "routes" if carries or ("setup" in problem.hooks and not problem.links) else "shop"
