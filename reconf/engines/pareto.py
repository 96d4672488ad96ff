"""NSGA-II on the genes of any spec, with the general improver's moves and crossover."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.general.choice_moves import change_resource, leave_out
from reconf.engines.general.population import SMALL
from reconf.engines.general.repertoire import repertoire_of
from reconf.engines.general.searcher import new_improver, new_snapshot
from reconf.engines.general.weights import reweigh
from reconf.engines.metropolis.genes import Brood, breed_genes, record
from reconf.native import Bundle, Random, Routine, chance, kernel, uniform, view
from reconf.schedule.builder.setup import Greedy
from reconf.schedule.builder.state import Genes
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.timetable import Solution
from reconf.search.clock import running
from reconf.search.dominance import Pool, enter, free_slot, new_pool, tournament
from reconf.search.fronts import Front
from reconf.search.metropolis import NOBODY

if TYPE_CHECKING:
    from typing import Any

    from numpy.typing import NDArray

    from reconf.schedule.model import Model
    from reconf.search.searcher import Score

# Parents from far apart on a front seldom have a good child, and less so the more tasks there are.
CROSSOVER_RATE, LARGE_CROSSOVER_RATE = 0.3, 0.05
NEWCOMERS = 0.02  # the share of children in a small problem that have no parents


class Point(NamedTuple):
    solution: Solution
    genes: dict[str, NDArray[Any]]


class Generations(Bundle):
    brood: Brood
    pool: Pool


@kernel
def evolve(generations: Generations, admit_only: int) -> None:
    """Runs while the clock does; or else only takes in the builder's genes."""
    brood, pool, improver = generations.brood, generations.pool, generations.brood.improver
    random, small = improver.random, len(improver.current.order) <= SMALL
    if admit_only:
        reweigh(improver)
        record(brood, free_slot(pool))
        enter(pool, improver.builder.score)
    while not admit_only and running(improver.clock):
        if pool.parents == 0 or (small and chance(random, NEWCOMERS)):
            _newcomer(brood, free_slot(pool))
        else:
            crossing = chance(random, CROSSOVER_RATE if small else LARGE_CROSSOVER_RATE)
            mate = tournament(pool, random) if crossing else NOBODY
            breed_genes(brood, free_slot(pool), tournament(pool, random), mate)
        enter(pool, improver.builder.score)
        improver.clock.evaluations += 1


@kernel
def _newcomer(brood: Brood, slot: int) -> None:
    """The builder serves the first objective, so a random share of its choices is overruled."""
    improver, random = brood.improver, brood.improver.random
    breed_genes(brood, slot, NOBODY, NOBODY)
    moved, dropped = 2.0 * uniform(random) - 0.5, 2.0 * uniform(random) - 1.0
    for task in range(len(improver.current.order)):
        if chance(random, moved):
            change_resource(improver, task)
        if chance(random, dropped):
            leave_out(improver, task)
    record(brood, slot)


KERNELS = ((evolve, Generations),)


def built_point(greedy: Greedy) -> Front[Point]:
    """The schedule that a builder has just built, as a front."""
    builder = greedy.builder
    genes = {name: view(getattr(builder.genes, name)).copy() for name in Genes.layout}
    return Front(np.array([list(builder.score)]), (Point(Solution.of(builder.timetable), genes),))


class ParetoSearcher:
    def __init__(self, model: Model, population: int, most_points: int, random: Random) -> None:
        self._greedy = greedy = Greedy(model)
        improver = new_improver(greedy, repertoire_of(model), random, 2 * population)
        improver.scattered = int(model.rules.tasks <= SMALL)
        brood = Brood(improver=improver, schedules=new_snapshot(model.rules, 2 * population))
        pool = new_pool(population, OBJECTIVE, len(greedy.builder.score) - OBJECTIVE)
        self._generations, self._most_points = Generations(brood=brood, pool=pool), most_points
        self._evolve = Routine.of(evolve, self._generations, native=model.native)
        self._points: dict[tuple[float, ...], Point] = {}  # of the last front, which the next mostly shares
        self.clock, self.pace = improver.clock, greedy.pace

    def run(self) -> None:
        self._evolve(0)

    def score(self) -> Score | None:
        pool = self._generations.pool
        return Front.of_pool(pool, int).score if pool.filled else None

    def best(self) -> Front[Point]:
        slots = Front.of_pool(self._generations.pool, int)
        keys = [tuple(score) for score in slots.scores.tolist()]
        front = Front.of(
            slots.scores, lambda row: self._points.get(keys[row]) or self._point(slots.items[row]), self._most_points
        )
        self._points = dict(zip(map(tuple, front.scores.tolist()), front.items, strict=True))
        return front

    def offer(self, solution: Front[Point], score: Score) -> None:
        pool = self._generations.pool
        known = set(map(tuple, view(pool.scores).reshape(-1, pool.width)[view(pool.slots)[: pool.filled]].tolist()))
        for key, point in zip(solution.scores.tolist(), solution.items, strict=True):
            if tuple(key) not in known:
                self._write(point.genes)
                self._evolve(1)

    def _point(self, slot: int) -> Point:
        members, slots = self._generations.brood.improver.members, len(self._generations.pool.slots)
        self._write({name: _row(getattr(members, name), slots, slot) for name in Genes.layout})
        self._greedy.build()
        return built_point(self._greedy).items[0]

    def _write(self, genes: dict[str, NDArray[Any]]) -> None:
        for name, values in genes.items():
            view(getattr(self._greedy.builder.genes, name))[:] = values


def _row(array: Any, rows: int, row: int) -> NDArray[Any]:
    size = len(array) // rows
    return view(array)[row * size : (row + 1) * size]
