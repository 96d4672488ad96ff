"""One worker: a method, or two in turn, of which the second starts where the first left off."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reconf.native import Random, Routine, view
from reconf.search.clock import Clock, halted, progress, running
from reconf.search.fronts import Front
from reconf.search.mopso import Flock, fly, new_flock
from reconf.search.nsga import Breeder, Designs, breed, new_breeder
from reconf.search.penalized import Evolution, evolve, new_evolution
from reconf.search.searcher import Score

Genes = NDArray[np.float64]
Points = Front[Genes]  # with one objective, a single point
State = Breeder | Flock | Evolution


@dataclass(frozen=True)
class Method:
    start: Callable[[Designs, int, Random], State]
    kernel: Callable[[Any, int], None]
    bundle: type[State]


NSGA, SWARM = Method(new_breeder, breed, Breeder), Method(new_flock, fly, Flock)
DIFFERENTIAL = Method(new_evolution, evolve, Evolution)


@dataclass(frozen=True)
class Course:
    methods: Sequence[Method]
    population: int
    evaluations: int | None  # of each method. Without it, two methods share the budget equally
    pareto: bool
    native: bool
    published: bool  # or else a front of three objectives or more is thinned by the nearest member

    def best_of(self, scores: NDArray[np.float64], genes: NDArray[np.float64]) -> Points:
        if self.pareto:
            return Front.of(scores, lambda row: genes[row].copy(), self.population)
        row = np.lexsort(scores.T[::-1])[0]
        return Front(scores[[row]], (genes[row].copy(),))

    def score_of(self, points: Points) -> Score:
        return points.score if self.pareto else tuple(points.scores[0].tolist())


class DesignSearcher:
    stopped_by = "generations"

    def __init__(self, course: Course, designs: Designs, random: Random, starts: Iterable[Genes], pace: float) -> None:
        self.clock, self.pace = Clock(), pace
        self._course, self._designs, self._random, self._stage = course, designs, random, 0
        self._stride = max(1, 2048 // len(designs.genes))
        self._begin(starts)

    def _begin(self, starts: Iterable[Genes]) -> None:
        method = self._course.methods[self._stage]
        self._state = method.start(self._designs, self._course.population, self._random)
        if self._course.published and not isinstance(self._state, Evolution):
            self._state.pool.along_axes = True
        self._step = Routine.of(method.kernel, self._state, native=self._course.native)
        self._waiting = list(starts)[: self._course.population][::-1]
        self._best: Points | None = None

    def run(self) -> None:
        clock, course = self.clock, self._course
        while running(clock) and not halted(clock):
            own, last = self._state.clock, self._stage == len(course.methods) - 1
            left = course.evaluations - own.evaluations if course.evaluations else self._stride
            if not last and (left <= 0 or (own.evaluations and progress(clock) >= 0.5)):
                self._hand_over()
            elif left <= 0:
                return
            else:
                clock.evaluations += self._advance(min(self._stride, left, clock.until - clock.evaluations))

    def _advance(self, most: int) -> int:
        """Gives the number of evaluations."""
        own, self._best = self._state.clock, None
        before = own.evaluations
        if self._waiting:
            view(self._designs.genes)[:] = self._waiting.pop()
            self._step(1)
            own.evaluations += 1
        else:
            own.until = before + most
            self._step(0)
        return own.evaluations - before

    def _hand_over(self) -> None:
        starts = [*self.best().items, *self._members()[1]]
        self._stage += 1
        self._begin(starts)

    def _members(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Scores and genes, a row for each."""
        state = self._state
        if isinstance(state, Evolution):
            return view(state.best_score)[None].copy(), view(state.best)[None]
        slots = view(state.pool.slots)[: state.pool.filled]
        scores, genes = view(state.pool.scores), view(state.members)
        return scores.reshape(-1, state.pool.width)[slots], genes.reshape(-1, len(self._designs.genes))[slots]

    def score(self) -> Score | None:
        return self._course.score_of(self.best()) if self._state.clock.evaluations else None

    def best(self) -> Points:
        self._best = self._best or self._course.best_of(*self._members())
        return self._best

    def offer(self, solution: Points, score: Score) -> None:
        """Only a start is taken. Later, workers that go their own ways cover more between them."""
        if not self.clock.evaluations and not self._waiting:
            self._waiting = list(solution.items[: self._course.population])
