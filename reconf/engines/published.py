"""The paper's scheduler: the genetic algorithm over orders, with every other choice left to the builder."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reconf.engines.starts import copying_genes, paying_manners
from reconf.native import Random, Routine, kernel, view
from reconf.schedule.builder.setup import Greedy
from reconf.schedule.timetable import Solution
from reconf.search.genetic import STOPS, Decoder, GeneticSettings, Population, admit, evolve, new_population

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.search.searcher import Score


@kernel
def _step(population: Population, admit_only: int) -> int:
    if admit_only:
        admit(population)
        return 0
    return evolve(population)


KERNELS = ((_step, Population),)


class GeneticSearcher:
    def __init__(self, model: Model, settings: GeneticSettings, random: Random) -> None:
        self._greedy = greedy = Greedy(model)
        # The paper does not say how it breaks ties, but its assignment results are those of this rule.
        greedy.builder.last_of_equals = True
        genes = greedy.builder.genes
        view(genes.manner)[:] = paying_manners(model.rules)
        decoder = Decoder(order=genes.order, score=greedy.builder.score, arrange=greedy.arrange, evaluate=greedy.build)
        self._population = new_population(decoder, settings, random)
        self._step = Routine.of(_step, self._population, native=model.native)
        self.clock, self.pace, self.stopped_by = self._population.clock, greedy.pace, ""

    def run(self) -> None:
        self.stopped_by = STOPS[int(self._step())]

    def score(self) -> Score | None:
        population = self._population
        width = len(population.decoder.score)
        return (
            tuple(view(population.scores).reshape(-1, width)[population.ranking[0]].tolist())
            if population.size
            else None
        )

    def best(self) -> Solution:
        population, builder = self._population, self._greedy.builder
        length = builder.rules.tasks
        view(builder.genes.order)[:] = view(population.orders)[population.ranking[0] * length :][:length]
        self._greedy.build()
        return Solution.of(builder.timetable)

    def offer(self, solution: Solution, score: Score) -> None:
        builder = self._greedy.builder
        view(builder.genes.order)[:] = copying_genes(builder.rules, solution).order
        self._step(1)
        # The order was evaluated before, by whoever found it.
        self.clock.evaluations -= self._population.duplicate_run == 0
