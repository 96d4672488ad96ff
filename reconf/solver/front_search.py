"""The search for the Pareto front of an ordinary spec."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines import pareto
from reconf.engines.choice import choose
from reconf.engines.pareto import ParetoSearcher, Point, built_point
from reconf.engines.starts import copying_genes
from reconf.formula import call, number
from reconf.schedule.builder.setup import KERNELS, Greedy
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.model import Model
from reconf.schedule.splitting import goal_of
from reconf.search.clock import progress
from reconf.search.fronts import Front
from reconf.search.ranking import differ, is_better
from reconf.solver.algorithms import SMALL, check_memory
from reconf.solver.first import built_candidates, first_schedule, hurried_schedule
from reconf.solver.scheduling import first_round
from reconf.solver.search import Search
from reconf.solver.tidying import tidy

if TYPE_CHECKING:
    from reconf.native import Random
    from reconf.schedule.problem import Placement, Problem
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Score, Searcher
    from reconf.spec.schema import Solver

POPULATION = 100
MOST_MEMBER_TASKS = 20_000_000  # population × tasks
# Every point is verified and written in full, so the front of a large problem has fewer.
MOST_POINT_TASKS, FEWEST_POINTS = 15_000, 8
MOST_WEIGHED_TASKS = 2000
SCOUTING = 0.6  # the share of a budget after which NSGA-II goes on alone, to fill in between what the engines found

Points = Front[Point]


class FrontSearch(Search[Points]):
    """NSGA-II. Under `auto` it takes turns with engines, each of which pursues one objective or a weighted sum."""

    merges = True

    def __init__(self, problem: Problem, settings: Solver, earlier: Sequence[Sequence[Placement]] = ()) -> None:
        native, tasks = settings.backend != "closures", max(1, len(problem.tasks))
        self.model, self._earlier = Model(problem, native), earlier
        self._population = settings.population or max(FEWEST_POINTS, min(POPULATION, MOST_MEMBER_TASKS // 20 // tasks))
        check_memory(self.model, "population", self._population, MOST_MEMBER_TASKS)
        self._most_points = settings.population or min(POPULATION, max(FEWEST_POINTS, MOST_POINT_TASKS // tasks))
        scouting = settings.algorithm == "auto" and settings.engine == "auto" and tasks > SMALL
        choices = [(aim, choose(aim, goal_of(aim))) for aim in (_aims(problem) if scouting else ())]
        self._scouts = [(Model(aim, native), choice.engine) for aim, choice in choices if choice.engine]
        self.engine = next((choice.name for _, choice in choices if choice.engine), self.engine)
        self.kernels = [
            *KERNELS,
            *pareto.KERNELS,
            *(job for aim, engine in self._scouts for job in engine.kernels(aim)),
        ]
        self._scouting = SCOUTING if settings.time or settings.max_evals else 1.0
        self.first_round = max(0.05, 2 * first_round(problem))

    def first(self, late: Callable[[], bool]) -> tuple[Points, Score]:
        fronts = [built_point(greedy) for greedy in built_candidates(self.model, 20, late)]
        greedy = Greedy(self.model)
        fronts += [_as_front(greedy, self.model.solution(plan)) for plan in self._earlier if not late()]
        front = reduce(lambda one, other: one.merged(other, self._most_points), fronts)
        return front, front.score

    def teams(self, randoms: Sequence[Random]) -> Sequence[Sequence[Searcher[Points]]]:
        teams: list[list[Searcher[Points]]] = [
            [ParetoSearcher(self.model, self._population, self._most_points, random)] for random in randoms
        ]
        for turn in range(max(len(self._scouts), len(teams)) if self._scouts else 0):
            (aim, engine), worker = self._scouts[turn % len(self._scouts)], turn % len(teams)
            teams[worker].append(_Scout(self.model, aim, engine.searchers(aim, [randoms[worker]])[0], self._scouting))
        return teams if self.model.problem.tasks else []

    def combine(self, one: tuple[Points, Score], other: tuple[Points, Score]) -> tuple[Points, Score]:
        front = one[0].merged(other[0], self._most_points)
        return front, front.score

    def finish(self, best: tuple[Points, Score] | None, late: Callable[[], bool]) -> tuple[Points, Score]:
        assert best is not None
        pairs = zip(best[0].items, map(tuple, best[0].scores.tolist()), strict=True)
        tidied = [tidy(self.model, point.solution, score, late, _beats_anywhere) for point, score in pairs]
        front = Front.of(
            np.array([score for _, score in tidied]), lambda row: best[0].items[row]._replace(solution=tidied[row][0])
        )
        return front, front.score

    def objective(self, solution: Points, score: Score) -> tuple[float, ...]:
        return solution.ideal


class _Scout:
    """An engine's searcher with one aim, whose best schedule is a point for the front."""

    def __init__(self, model: Model, aim: Model, searcher: Searcher[Solution], share: float) -> None:
        self._greedy, self._searcher = Greedy(model), searcher
        self.clock, self.pace, self.share = searcher.clock, searcher.pace, share
        start = first_schedule(aim, 1, lambda: False)
        assert start is not None
        searcher.offer(*start)
        self._reached, self._front = start[1], _as_front(self._greedy, start[0])

    def run(self) -> None:
        if self.share == 1.0 or progress(self.clock) < 1.0:
            self._searcher.run()

    def score(self) -> Score:
        return self.best().score

    def best(self) -> Points:
        score = self._searcher.score()
        if score is not None and is_better(score, self._reached):
            self._reached, self._front = score, _as_front(self._greedy, self._searcher.best())
        return self._front

    def offer(self, solution: Points, score: Score) -> None:
        """It goes its own way."""


def _as_front(greedy: Greedy, solution: Solution) -> Points:
    """The genes that rebuild a schedule most freely are the best to breed from, so they come first."""
    rules, fronts = greedy.builder.rules, []
    for exact, at_end in ((False, False), (False, True), (True, False)):
        skip = np.asarray(rules.optional, bool)
        greedy.evaluate(copying_genes(rules, solution, exact=exact, at_end=at_end, skip=skip))
        fronts.append(built_point(greedy))
    return reduce(Front.merged, fronts)


def _aims(problem: Problem) -> Iterator[Problem]:
    """The problem with each objective alone, and with their sum, each divided by its value in a first schedule."""
    for rank in problem.ranks:
        yield replace(problem, ranks=(rank,))
    if len(problem.ranks) > 1 and len(problem.tasks) <= MOST_WEIGHED_TASKS:
        values = hurried_schedule(Model(problem, False))[1][OBJECTIVE:]
        if all(0 < abs(value) < np.inf for value in values):
            terms = [
                replace(term, formula=replace(term.formula, body=call("*", number(weight), term.formula.body)))
                for (term,), weight in zip(problem.ranks, max(np.abs(values)) / np.abs(values), strict=True)
            ]
            yield replace(problem, ranks=(tuple(terms),))


def _beats_anywhere(old: Score, new: Score) -> bool:
    return any(b > a and differ(a, b) for a, b in zip(old, new, strict=True))
