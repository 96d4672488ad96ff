"""The engine for one resource whose cost is a sum over successive tasks: the travelling salesman's problem.

`search.TourSearch` runs Lin-Kernighan chains and kicks on a `distances.Map`, which needs only a routine for the cost
between two cities, and `searcher` makes that of a model.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from reconf.engines import routes
from reconf.engines.tour.suitability import obstacle_to_tour as obstacle

if TYPE_CHECKING:
    from reconf.native import Bundle, Random
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Searcher

__all__ = ["kernels", "obstacle", "searchers"]


def kernels(model: Model) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
    from reconf.engines.neighbours import Block, measure_block
    from reconf.engines.tour.distances import Distances, Picker, cost, pick_candidates
    from reconf.engines.tour.path import Path, Walk, path_of, succession, walk_path
    from reconf.engines.tour.search import Kicking, copy_best, kick_and_repair

    if path_of(model) is None:
        return routes.kernels(model)
    return [
        (kick_and_repair, Kicking),
        (copy_best, Kicking),
        (succession, Path),
        (measure_block, Block),
        (cost, Distances),
        (pick_candidates, Picker),
        (walk_path, Walk),
    ]


def searchers(model: Model, randoms: Sequence[Random]) -> Sequence[Searcher[Solution]]:
    from reconf.engines.tour.path import path_of
    from reconf.engines.tour.searcher import Touring, TourSearcher

    path = path_of(model)
    if path is None:
        return routes.searchers(model, randoms)
    touring = Touring(model, path)
    return [TourSearcher(touring, random) for random in randoms]
