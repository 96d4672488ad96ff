"""A tour as a space to anneal. A neighbour is priced from the few edges that change, and made only if it is taken.

The move is 2-opt, which reverses a stretch. Where costs depend on direction, two stretches swap places instead.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.neighbours import Block, measure_block
from reconf.engines.tour.distances import Distances, cost, distances_of
from reconf.engines.tour.path import Path, Walk, Walker, find_entries, succession, walk_path
from reconf.native import Bundle, Floats, Ints, Random, Routine, below, chance, floats, ints, kernel, view
from reconf.search.metropolis import NOBODY, Space
from reconf.search.orders import invert

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Score


class Tour(Bundle):
    distances: Distances
    random: Random
    order: Ints  # the start of the path, the free cities, and its end
    scores: Floats  # the lengths of the tour and its neighbour, in either slot
    # The move cuts the tour before these places. 2-opt has no middle.
    low: int = 0
    middle: int = 0
    high: int = 0
    best: Ints
    least: float = math.inf
    at_best: bool = False  # whether `best` has yet to be copied from `order`


@kernel
def price_neighbour(tour: Tour, slot: int, current: int) -> None:
    if current == NOBODY:
        tour.scores[slot] = tour.least = _scramble(tour)
        tour.at_best = True
    else:
        change = _price_reversal(tour) if tour.distances.symmetric else _price_swap(tour)
        tour.scores[slot] = tour.scores[current] + change


@kernel
def _scramble(tour: Tour) -> float:
    order, length = tour.order, 0.0
    for k in range(2, len(order) - 1):
        other = 1 + below(tour.random, k)
        order[k], order[other] = order[other], order[k]
    for k in range(1, len(order)):
        length += cost(tour.distances, order[k - 1], order[k])
    return length


@kernel(inline=True)
def _draw_cuts(tour: Tour) -> None:
    """With two cities or more between them."""
    one, other = below(tour.random, len(tour.order) - 2), below(tour.random, len(tour.order) - 3)
    other += other >= one
    tour.low, tour.high = min(one, other) + 1, max(one, other) + 2


@kernel(inline=True)
def _link(tour: Tour, origin: int, place: int) -> float:
    return cost(tour.distances, tour.order[origin], tour.order[place])


@kernel
def _price_reversal(tour: Tour) -> float:
    _draw_cuts(tour)
    low, high = tour.low, tour.high
    return (
        _link(tour, low - 1, high - 1)
        + _link(tour, low, high)
        - _link(tour, low - 1, low)
        - _link(tour, high - 1, high)
    )


@kernel
def _price_swap(tour: Tour) -> float:
    """One of the two stretches is most often short."""
    _draw_cuts(tour)
    low, high, random = tour.low, tour.high, tour.random
    length = 1 + below(random, min(high - low - 1, 2 << below(random, 6)))
    middle = tour.middle = low + length if chance(random, 0.5) else high - length
    made = _link(tour, low - 1, middle) + _link(tour, high - 1, low) + _link(tour, middle - 1, high)
    return made - _link(tour, low - 1, low) - _link(tour, middle - 1, middle) - _link(tour, high - 1, high)


@kernel
def make_move(tour: Tour, slot: int) -> None:
    order = tour.order
    if tour.scores[slot] < tour.least:
        tour.least, tour.at_best = tour.scores[slot], True
    elif tour.at_best:
        for k in range(len(order)):
            tour.best[k] = order[k]
        tour.at_best = False
    if not tour.distances.symmetric:
        invert(order, tour.low, tour.middle)
        invert(order, tour.middle, tour.high)
    invert(order, tour.low, tour.high)


KERNELS = ((price_neighbour, Tour), (make_move, Tour), (succession, Path), (measure_block, Block), (walk_path, Walk))


class TourSpace:
    def __init__(self, model: Model, path: Path, random: Random) -> None:
        workspace, cities, native = model.workspace(), len(path.task), model.native
        own = path.replace(rules=workspace.rules, entry=floats(cities))
        find_entries(own, native)
        distances = distances_of(Routine.of(succession, own, native=native), cities, True, native)
        self._tour = tour = Tour(
            distances=distances,
            random=random,
            order=np.roll(np.arange(cities), 1),
            scores=floats(2),
            best=ints(cities),
        )
        self._walker, self._walked = Walker(workspace, path, native), math.inf
        self.space = Space(
            width=1,
            scores=tour.scores,
            breed=Routine.of(price_neighbour, tour, native=native),
            adopt=Routine.of(make_move, tour, native=native),
        )
        self.pace = 1e9 / (60 + cities / 20)
        self.neighbours = (cities - 2) * (cities - 3) // 2

    def score(self) -> Score | None:
        tour = self._tour
        if self._walked != tour.least:
            self._walked = tour.least
            self._walker.follow(view(tour.order if tour.at_best else tour.best))
        return self._walker.score

    def best(self) -> Solution:
        self.score()
        return self._walker.solution()
