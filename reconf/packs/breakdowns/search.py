"""One run of any of the pack's algorithms."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from reconf.engines.bounds import bound
from reconf.engines.shop import judge
from reconf.engines.shop.plan import Draft
from reconf.engines.shop.ties import in_one_order
from reconf.errors import Fault, Place, SpecError
from reconf.native import Random
from reconf.pack import Search
from reconf.packs.breakdowns import annealing, genetic
from reconf.packs.breakdowns.auto import PATIENCE, SafeSearcher
from reconf.packs.breakdowns.improving import CLIMB
from reconf.packs.breakdowns.inspection import Inspection, Shop
from reconf.packs.breakdowns.plans import Plans, RepairedPlan, front_of
from reconf.packs.breakdowns.published import GeneticSearcher, Recipe
from reconf.packs.breakdowns.survey import PLAN
from reconf.schedule.builder.setup import KERNELS
from reconf.schedule.model import Model
from reconf.search.clock import Clock
from reconf.search.ranking import is_better
from reconf.search.running import POLL
from reconf.solver.first import first_schedule

if TYPE_CHECKING:
    from reconf.packs.breakdowns.risks import Risks
    from reconf.packs.breakdowns.settings import BreakdownSettings
    from reconf.schedule.problem import Placement, Problem
    from reconf.search.searcher import Score, Searcher
    from reconf.spec.schema import Solver

T = TypeVar("T")

MEASURES = {"coevolution": genetic.SAMPLED, "exact": genetic.EXACT, "preschedule": genetic.NOMINAL}
POPULATION = 100
_MOST_GENES = 20_000_000
_THOROUGH = 5 * PATIENCE  # for repairs that are only reported


class BreakdownSearch(Search[Plans]):
    engine = "shop"

    def __init__(self, problem: Problem, risks: Risks, settings: Solver) -> None:
        self._shop = Shop(Model(problem, settings.backend != "closures"), risks)
        self.maximize, self.kernels = problem.maximize, [*KERNELS, *self._shop.kernels, (judge.hear, judge.Hearing)]

    def score_of(self, plan: RepairedPlan) -> Score:
        return plan.score

    def survey_first(self, draft: Draft, inspection: Inspection) -> RepairedPlan:
        return inspection.survey(draft, CLIMB)

    def first(self, late: Callable[[], bool]) -> tuple[Plans, Score]:
        model = self._shop.model
        found = first_schedule(model, 0 if model.problem.earlier else 1, late)
        assert found is not None
        draft, court = self._shop.draft_of(found[0]), judge.Judge(model, self._shop.strategy.network)
        if court.score(draft) is not None:  # leaves out what the builder placed in a way that the engine cannot
            draft = in_one_order(model.rules, Draft.of(court.plan))
        plan = _until(late, self._shop, partial(self.survey_first, draft))
        return (plan,), self.score_of(plan)

    def objective(self, solution: Plans, score: Score) -> tuple[float, ...]:
        return super().objective(solution, solution[0].worst)


class SafestSearch(BreakdownSearch):
    def __init__(self, problem: Problem, risks: Risks, settings: Solver, own: BreakdownSettings) -> None:
        super().__init__(problem, risks, settings)
        self.kernels = [(annealing.anneal, annealing.Annealing), *self.kernels, *self._shop.strategy.kernels]
        self._seconds = settings.time if settings.time and not settings.max_evals else math.inf
        self.merges, self.first_round = own.front, min(8.0, 0.004 * len(problem.tasks) ** 1.3)

    def survey_first(self, draft: Draft, inspection: Inspection) -> RepairedPlan:
        """Unless it comes from an earlier result, a better plan will follow at once."""
        return inspection.survey(draft, _THOROUGH if self._shop.model.problem.earlier else 0, lazy=True)

    def first(self, late: Callable[[], bool]) -> tuple[Plans, Score]:
        self.bound = bound(self._shop.model)  # no worst case is below the nominal cost
        return super().first(late)

    def teams(self, randoms: Sequence[Random]) -> list[list[Searcher[Plans]]]:
        return [[SafeSearcher(self._shop, random, front=self.merges, seconds=self._seconds)] for random in randoms]

    def combine(self, one: tuple[Plans, Score], other: tuple[Plans, Score]) -> tuple[Plans, Score]:
        front = front_of((*one[0], *other[0])) if self.merges else super().combine(one, other)[0]
        return front, front[0].score

    def finish(self, best: tuple[Plans, Score] | None, late: Callable[[], bool]) -> tuple[Plans, Score]:
        assert best is not None
        front = _until(late, self._shop, lambda inspection: front_of(map(partial(_finished, inspection), best[0])))
        return front, front[0].score

    def is_optimal(self, score: Score) -> bool:
        return super().is_optimal(score[: self._shop.width])


class PublishedSearch(BreakdownSearch):
    most_workers, ends_itself = 1, True  # the paper has one population; more workers make independent runs

    def __init__(self, problem: Problem, risks: Risks, settings: Solver, own: BreakdownSettings) -> None:
        self._recipe = Recipe(MEASURES[settings.algorithm], settings.population or POPULATION, own)
        _check_recipe(problem, settings.algorithm, self._recipe)
        super().__init__(problem, risks, settings)
        self.kernels = [(genetic.make_member, genetic.Population), *self.kernels]

    def score_of(self, plan: RepairedPlan) -> Score:
        return self._recipe.score_of(plan)

    def teams(self, randoms: Sequence[Random]) -> list[list[Searcher[Plans]]]:
        return [[GeneticSearcher(self._shop, self._recipe, random)] for random in randoms]


def _check_recipe(problem: Problem, algorithm: str, recipe: Recipe) -> None:
    def refuse(key: str, message: str, hint: str) -> SpecError:
        return SpecError(Fault(message, problem.spec.places.get(key, Place(key=key)), hint))

    if recipe.settings.front:
        raise refuse("solver.front", f"{algorithm} finds one plan, and no front", "Use auto, or remove front.")
    sampled = recipe.settings.breakdowns + recipe.settings.new_breakdowns
    if recipe.population > (most := _MOST_GENES // max(len(problem.tasks), sampled)):
        message = f"a population of {recipe.population:,} schedules would not fit in memory"
        raise refuse("solver.population", message, f"Use at most {most:,}.")


def _finished(inspection: Inspection, plan: RepairedPlan) -> RepairedPlan:
    """A plan that all its repairs beat is no good plan, and the worst of them takes its place."""
    plan = inspection.tightened(plan, _THOROUGH)
    while plan.worst_row == PLAN and len(plan.key) > 1:
        row = max(range(1, len(plan.key)), key=lambda row: plan.scores[row].tolist())
        other = inspection.survey(Draft(plan.order[row], plan.resource[row]), PATIENCE)
        if not is_better(other.score, plan.score):
            break
        plan = other
    return plan


def _until(late: Callable[[], bool], shop: Shop, work: Callable[[Inspection], T]) -> T:
    """Does some work on an inspection of its own, which hurries once it is late."""
    clock = Clock(until=int(not late()))
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(work, Inspection(shop, clock, Random.seeded(0)))
        while wait([future], POLL).not_done:
            clock.until = int(not late())
    return future.result()


def repaired_as_it_is(problem: Problem, risks: Risks, placements: Sequence[Placement], rounding: float) -> RepairedPlan:
    """Finds the repairs of a plan that has none."""
    model = Model(problem, problem.spec.solver.backend != "closures")
    inspection = Inspection(Shop(model, risks), Clock(until=1), Random.seeded(0))
    return inspection.survey_as_timed(model.solution(placements), rounding, _THOROUGH)
