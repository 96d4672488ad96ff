"""One worker of `preschedule`, `exact` or `coevolution`: generations of schedules, and of breakdowns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.shop.judge import Judge
from reconf.engines.shop.plan import Draft
from reconf.engines.shop.prices import first_resources
from reconf.native import Random, Routine, floats, ints, view
from reconf.packs.breakdowns.genetic import AT_RANDOM, BRED, ELITE, NOMINAL, SAMPLED, Population, make_member
from reconf.packs.breakdowns.improving import CLIMB
from reconf.packs.breakdowns.inspection import Inspection, Shop
from reconf.packs.breakdowns.scenarios import Scenarios
from reconf.schedule.rules import AFTER
from reconf.search.clock import Clock, halted, running
from reconf.search.ranking import is_better
from reconf.search.repetition import jobs_with

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.engines.shop.network import Network
    from reconf.packs.breakdowns.plans import Plans, RepairedPlan
    from reconf.packs.breakdowns.settings import BreakdownSettings
    from reconf.search.searcher import Score


@dataclass(frozen=True)
class Recipe:
    measure: int
    population: int
    settings: BreakdownSettings

    def score_of(self, plan: RepairedPlan) -> Score:
        """`preschedule` must not learn of the worst case, even to break a tie."""
        return plan.nominal if self.measure == NOMINAL else plan.worst


class GeneticSearcher:
    stopped_by = "generations"

    def __init__(self, shop: Shop, recipe: Recipe, random: Random) -> None:
        self.clock, self._shop, self._recipe, self._random = Clock(), shop, recipe, random
        self.pace = 1e9 / (2000 * shop.tasks * (1 if recipe.measure == NOMINAL else 4))
        self._inspection = Inspection(shop, self.clock, random)
        self._best: RepairedPlan | None = None
        self._champion: Draft | None = None  # the last to be surveyed
        self._steps = self._evolve()

    def score(self) -> Score | None:
        return self._recipe.score_of(self._best) if self._best else None

    def best(self) -> Plans:
        assert self._best is not None
        return (self._best,)

    def offer(self, solution: Plans, score: Score) -> None:
        """It keeps the plan, but breeds from its own alone."""
        if is_better(score, self.score()):
            self._best = solution[0]

    def run(self) -> None:
        while running(self.clock) and next(self._steps, False):
            self.clock.evaluations += 1

    def _evolve(self) -> Iterator[bool]:
        """Yields after each schedule."""
        recipe, settings, size = self._recipe, self._recipe.settings, self._recipe.population
        scenarios = self._new_scenarios() if recipe.measure == SAMPLED else None
        count = settings.breakdowns + settings.new_breakdowns if scenarios else 0
        population = self._new_population(count)
        make = Routine.of(make_member, population, native=self._shop.model.native)
        costs = view(population.costs).reshape(2 * size, -1)
        outcomes = np.zeros((size, count, self._shop.width))
        for generation in range(settings.generations + 1):
            first = size * (generation % 2)
            if scenarios:
                view(population.broken)[:], view(population.time)[:] = zip(*scenarios.with_children(), strict=True)
            leader = first
            for member in range(first, first + size):
                make(member, AT_RANDOM if generation == 0 else ELITE if member == first else BRED)
                outcomes[member - first] = view(population.outcomes).reshape(outcomes.shape[1:])
                if is_better(costs[member].tolist(), costs[leader].tolist()) and not halted(self.clock):
                    leader = member
                if member == first + size - 1 or self.clock.evaluations + 1 == self.clock.last:
                    self._audit(population, leader)
                yield True
            if scenarios:
                scenarios.select(outcomes)
            population.parents, population.elite = first, leader

    def _audit(self, population: Population, member: int) -> None:
        """Repairs every breakdown of a generation's best. What that shows is reported, and never bred from."""
        stretch = slice(member * self._shop.tasks, (member + 1) * self._shop.tasks)
        draft = Draft(view(population.order)[stretch].copy(), view(population.resource)[stretch].copy())
        if self._champion is None or not all(map(np.array_equal, draft, self._champion)):
            self._champion = draft
            plan = self._inspection.survey(draft, CLIMB)
            self.offer((plan,), self._recipe.score_of(plan))

    def _new_scenarios(self) -> Scenarios:
        assert self._best is not None
        risks, settings = self._shop.risks, self._recipe.settings
        last = float(self._best.time.max()) + risks.tick  # ends a window that has no end
        windows = [[(a, b if b < math.inf else max(last, a + risks.tick)) for a, b in spans] for spans in risks.windows]
        return Scenarios(windows, risks.tick, settings.breakdowns, settings.new_breakdowns, self._random)

    def _new_population(self, scenarios: int) -> Population:
        shop, members, inspector = self._shop, 2 * self._recipe.population, self._inspection.inspector
        chains = chains_of(shop.strategy.network)
        lengths, task_of = np.array([len(chain) for chain in chains]), np.concatenate(chains)
        return Population(
            inspector=inspector,
            random=self._random,
            measure=self._recipe.measure,
            size=self._recipe.population,
            jobs=jobs_with(np.cumsum(lengths) - lengths, shop.tasks),
            job_of=np.repeat(np.arange(len(chains)), lengths)[np.argsort(task_of)],
            task_of=task_of,
            home=self._homes(),
            genes=ints(members * shop.tasks),
            resource=ints(members * shop.tasks),
            order=ints(members * shop.tasks),
            costs=floats(members * shop.width),
            child=ints(shop.tasks),
            broken=ints(scenarios),
            time=floats(scenarios),
            outcomes=floats(scenarios * shop.width),
            repaired=ints(len(inspector.survey.key)),
        )

    def _homes(self) -> NDArray[np.int64]:
        """The first plan's resources, and one for each required task that it left out, where the ties allow that."""
        assert self._best is not None
        rules, resource = self._shop.model.rules, self._best.resource[0]
        wanted = (resource < 0) & (view(rules.optional) == 0) & (view(rules.capable.stop) > view(rules.capable.first))
        draft = Draft(self._best.order[0], np.where(wanted, first_resources(rules), resource))
        return Judge(self._shop.model, self._shop.strategy.network).tied(draft).resource if wanted.any() else resource


def chains_of(network: Network) -> list[list[int]]:
    """The jobs: each task follows the one before it, and is in one job only."""
    tasks = len(network.pinned)
    successor: dict[int, int] = {}
    continued: set[int] = set()
    for source, target, kind in zip(network.source, network.target, network.kind, strict=True):
        if kind == AFTER and source not in successor and target not in continued:
            successor[source] = target
            continued.add(target)
    chains = [[task] for task in range(tasks) if task not in continued]
    for chain in chains:
        while chain[-1] in successor:
            chain.append(successor[chain[-1]])
    return chains
