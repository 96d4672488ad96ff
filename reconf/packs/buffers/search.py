"""One run: which methods it uses, and the designs that it starts from."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from reconf.native import Random, view
from reconf.pack import Search
from reconf.pack.goal import Goal
from reconf.packs.buffers.network import Design, Network, Ranges
from reconf.packs.buffers.scoring import CLOSE, FINE, ROUGH, Model, Scoring, score_design
from reconf.packs.buffers.searcher import DIFFERENTIAL, NSGA, SWARM, Course, DesignSearcher, Genes, Points
from reconf.packs.buffers.settings import POPULATION, BufferSettings
from reconf.search.searcher import Score
from reconf.spec.schema import Solver

PUBLISHED = {"nsga2": (NSGA,), "mopso": (SWARM,), "nsga2+mopso": (NSGA, SWARM)}
_FRONT_EFFORT, _SINGLE_EFFORT = 12_000, 4000  # evaluations for each free gene, where no limit is given
_STATIONS_A_SECOND = 2e6


class BufferSearch(Search[Points]):
    engine = "buffers"

    def __init__(self, network: Network, ranges: Ranges, goal: Goal, settings: Solver, earlier: list[Design]) -> None:
        self._model = model = Model(network, ranges, goal, native=settings.backend != "closures")
        self._earlier = [np.clip([*design.buffers, *design.rates], model.low, model.high) for design in earlier]
        self._free, self._published = int((model.high > model.low).sum()), settings.algorithm in PUBLISHED
        self.merges, self.maximize = goal.sense == "pareto", goal.sense == "maximize"
        methods = PUBLISHED.get(settings.algorithm, (NSGA, SWARM) if self.merges else (DIFFERENTIAL,))
        usual = min(100, 20 + 2 * self._free) if methods == (DIFFERENTIAL,) else POPULATION
        population = settings.population or usual
        each = population * goal.spec.settings(BufferSettings).generations if self._published else None
        self._course = Course(methods, population, each, self.merges, model.native, self._published)
        self.kernels = [(score_design, Scoring), *((method.kernel, method.bundle) for method in methods)]
        if self._published:
            self.ends_itself, self.most_workers = True, 1
        else:
            self.evaluations = (_FRONT_EFFORT if self.merges else _SINGLE_EFFORT) * self._free

    def first(self, late: Callable[[], bool]) -> tuple[Points, Score] | None:
        if self._published and self._free and not self._earlier:
            return None
        return self._best_of(self._earlier or self._even_designs(4), late)

    def teams(self, randoms: Sequence[Random]) -> list[list[DesignSearcher]]:
        model, course, starts = self._model, self._course, self._earlier
        if self.merges and not self._published:
            starts = starts or self._even_designs(math.isqrt(course.population))
        tolerance = self._tolerance()
        pace = _STATIONS_A_SECOND / (len(model.network.order) + 4) / (1 if tolerance == ROUGH else 3)
        if self._published:
            pace *= 4  # longer epochs, since merging fronts after each would take a fifth of these quick methods' time
        searchers = (DesignSearcher(course, model.designs(tolerance), random, starts, pace) for random in randoms)
        return [[searcher] for searcher in searchers] if self._free else []

    def _tolerance(self) -> float:
        """A front of free rates is only sampled, but one of buffers alone has near ties to settle."""
        model, stations = self._model, len(self._model.network.order)
        if model.goal.rules or not self.merges:
            return FINE
        return ROUGH if (model.high > model.low)[stations:].any() else CLOSE

    def combine(self, one: tuple[Points, Score], other: tuple[Points, Score]) -> tuple[Points, Score]:
        if not self.merges:
            return super().combine(one, other)
        front = one[0].merged(other[0], self._course.population)
        return front, front.score

    def finish(self, best: tuple[Points, Score] | None, late: Callable[[], bool]) -> tuple[Points, Score]:
        """Scores the points exactly, by which a few may turn out to be dominated."""
        if best is None:
            return self._best_of(self._even_designs(4), late)
        return self._best_of(best[0].items, lambda: False) if self._model.native or not late() else best

    def objective(self, solution: Points, score: Score) -> tuple[float, ...]:
        return solution.ideal if self.merges else super().objective(solution, score)

    def _best_of(self, candidates: Iterable[Genes], late: Callable[[], bool]) -> tuple[Points, Score]:
        designs, scores, genes = self._model.designs(FINE), [], []
        for candidate in candidates:
            view(designs.genes)[:] = candidate
            designs.evaluate()
            scores.append(list(designs.score))
            genes.append(list(designs.genes))
            if late():
                break
        points = self._course.best_of(np.array(scores), np.array(genes))
        return points, self._course.score_of(points)

    def _even_designs(self, steps: int) -> list[Genes]:
        """A grid of designs in which all stations are equally far along their ranges, on a logarithmic scale."""
        low, high, stations = self._model.low, self._model.high, len(self._model.network.order)
        levels, designs = np.linspace(0, 1, steps), []
        for buffers in levels:
            for rates in levels:
                genes = low * (high / low) ** np.repeat([buffers, rates], stations)
                genes[:stations] = genes[:stations].round()
                designs.append(np.clip(genes, low, high))
        return designs
