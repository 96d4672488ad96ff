"""The two algorithms, as the runner sees them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from reconf.errors import Fault, Place, SpecError
from reconf.native import Ints, Random, Routine, view
from reconf.pack import Search, Searcher
from reconf.packs.gtsp import hybrid, memetic
from reconf.packs.gtsp.exact import shortest_tour
from reconf.packs.gtsp.problem import Visits
from reconf.packs.gtsp.settings import POPULATION, HybridSettings
from reconf.packs.gtsp.surveying import KERNELS, Meter, Survey

if TYPE_CHECKING:
    from reconf.formula.values import Row
    from reconf.packs.gtsp.clusters import Clusters
    from reconf.packs.gtsp.territory import Territory
    from reconf.search.searcher import Score
    from reconf.spec.schema import Solver

MOST_GENES = 50_000_000  # population × clusters


class TourSearch(Search[Visits]):
    engine = "gtsp"

    def __init__(self, territory: Territory, settings: Solver, earlier: Sequence[Row]) -> None:
        self._territory, self._earlier, count = territory, earlier, len(territory.clusters)
        self._published, self._population = settings.algorithm == "hybrid-ga", settings.population or POPULATION
        if self._published and self._population * count > MOST_GENES:
            message = f"a population of {self._population:,} tours of {count:,} stops would not fit in memory"
            place = territory.spec.places.get("solver.population", Place(key="solver.population"))
            raise SpecError(Fault(message, place, f"Use at most {MOST_GENES // count:,}."))
        self._survey, self._solved = Survey(territory, settings.backend != "closures"), False
        self.kernels = (
            *KERNELS,
            (hybrid.evolve, hybrid.Hybrid) if self._published else (memetic.work, memetic.Memetic),
        )
        self.first_round = min(8.0, 0.0003 * math.pow(count, 1.6))
        if self._published:
            self.most_workers, self.ends_itself = 1, True

    def first(self, late: Callable[[], bool]) -> tuple[Visits, Score]:
        """The best tour of a small problem. Otherwise the earlier one, and the first node of each cluster it lacks."""
        territory, chosen = self._territory, dict[str, int]()
        for node in (*self._earlier, *(nodes[0] for nodes in territory.clusters.values())):
            chosen.setdefault(territory.cluster_of[node], node.index)
        visits, self._solved = tuple(chosen.values()), len(chosen) < 2
        clusters = None if self._solved else self._survey.measure(late)
        if clusters and not self._published and (shortest := shortest_tour(clusters)) is not None:
            visits, self._solved = self._survey.visits(shortest), True
        score = Meter(self._survey).score(visits)
        if self._solved and not score[0]:
            self.bound = score[-1]
        return visits, score

    def teams(self, randoms: Sequence[Random]) -> list[list[Searcher[Visits]]]:
        clusters = None if self._solved or len(self._territory.clusters) < 2 else self._survey.measure(lambda: False)
        if clusters is None:
            return []
        if self._published:
            return [[HybridSearcher(self._survey, clusters, self._population, random)] for random in randoms]
        return [[MemeticSearcher(self._survey, clusters, random)] for random in randoms]


class _TourSearcher:
    """Scores the best tour anew, since the kernels' own lengths put a price on forbidden legs."""

    def __init__(self, survey: Survey, clusters: Clusters) -> None:
        self._survey, self._meter = survey, Meter(survey)
        self._clusters = clusters.replace(distances=clusters.distances.replace(routine=self._meter.routine))
        self._best: tuple[Visits, Score] | None = None
        self._length = math.inf

    def _note(self, nodes: Ints, length: float) -> None:
        self._meter.check()
        if length != self._length:
            visits = self._survey.visits(view(nodes))
            self._best, self._length = (visits, self._meter.score(visits)), length

    def score(self) -> Score | None:
        return self._best[1] if self._best else None

    def best(self) -> Visits:
        assert self._best is not None
        return self._best[0]


class MemeticSearcher(_TourSearcher):
    def __init__(self, survey: Survey, clusters: Clusters, random: Random) -> None:
        super().__init__(survey, clusters)
        self._search = memetic.new_memetic(self._clusters, random)
        self._work = Routine.of(memetic.work, self._search, native=survey.native)
        self._slots = view(self._search.members).reshape(-1, clusters.count)
        self.clock, size = self._search.tour.clock, max(5.0, len(clusters.of) / clusters.count)
        self.pace = 1e9 / (size * (2000 + 12 * size * clusters.count)) / (1 if len(clusters.distances.matrix) else 4)

    def run(self) -> None:
        self._order(memetic.SEARCH)

    def offer(self, solution: Visits, score: Score) -> None:
        self._slots[memetic.SPARE] = self._survey.nodes(solution)
        self._order(memetic.ADOPT)

    def _order(self, order: int) -> None:
        self._work(order)
        self._note(self._slots[memetic.BEST].data, self._search.lengths[memetic.BEST])


class HybridSearcher(_TourSearcher):
    stopped_by = "generations"

    def __init__(self, survey: Survey, clusters: Clusters, population: int, random: Random) -> None:
        super().__init__(survey, clusters)
        settings = survey.territory.spec.settings(HybridSettings)
        self._search = hybrid.new_hybrid(self._clusters, population, settings, random)
        self._evolve = Routine.of(hybrid.evolve, self._search, native=survey.native)
        self.clock, self.pace = self._search.decoder.clock, 1e9 / (500 + 80 * clusters.count)

    def run(self) -> None:
        self._evolve()
        self._note(self._search.best, self._search.least)

    def offer(self, solution: Visits, score: Score) -> None:
        """The published algorithm takes nothing from outside."""
