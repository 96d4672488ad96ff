"""The engine for resources that are independent of each other, such as vehicles on their rounds.

It removes strings of neighbouring stops and reinserts them greedily, under simulated annealing (Christiaens and Vanden
Berghe's SISR). `search.RouteSearch` does that for a `Network` and its `Prices`, which are plain arrays, and `searcher`
makes those of a model.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from reconf.engines.engine import Obstacle
from reconf.engines.routes.suitability import looks_like_a_shop, obstacle_to_routes

if TYPE_CHECKING:
    from reconf.engines.routes.searcher import RoutesSearcher
    from reconf.native import Bundle, Random
    from reconf.schedule.goal import Goal
    from reconf.schedule.model import Model
    from reconf.schedule.problem import Problem


def obstacle(problem: Problem, goal: Goal) -> Obstacle | None:
    from reconf.engines import shop

    found = obstacle_to_routes(problem, goal)
    if not found and looks_like_a_shop(problem, goal) and not shop.obstacle(problem, goal):
        return Obstacle("nothing travels or is carried")
    return found


def kernels(model: Model) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
    from reconf.engines.routes.searcher import Routing

    return Routing(model).kernels()


def searchers(model: Model, randoms: Sequence[Random]) -> Sequence[RoutesSearcher]:
    from reconf.engines.routes.searcher import RoutesSearcher, Routing
    from reconf.search.clock import Clock

    routing = Routing(model)
    return [RoutesSearcher(routing, random, Clock()) for random in randoms]
