"""The search for the best schedule of an ordinary spec."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from reconf.engines.assignment.matching import best_matching
from reconf.engines.bounds import bound
from reconf.schedule.builder.setup import KERNELS
from reconf.schedule.model import Model
from reconf.schedule.timetable import Solution
from reconf.schedule.verifier import verify
from reconf.solver.algorithms import algorithm_for
from reconf.solver.first import first_schedule, hurried_schedule
from reconf.solver.outcome import Found, Outcome, Progress
from reconf.solver.search import Search
from reconf.solver.solving import run_search
from reconf.solver.tidying import tidy

if TYPE_CHECKING:
    from reconf.native import Random
    from reconf.schedule.problem import Problem
    from reconf.schedule.verdict import Verdict
    from reconf.search.searcher import Score, Searcher
    from reconf.spec.schema import Solver


class ScheduleSearch(Search[Solution]):
    _solved = False  # by a matching, so that there is nothing to search for

    def __init__(self, problem: Problem, settings: Solver) -> None:
        algorithm = algorithm_for(problem, settings.algorithm)
        self.model = Model(problem, settings.backend != "closures")
        self._method = method = algorithm(self.model, settings)
        self.engine, self.kernels = method.engine, [*KERNELS, *method.kernels]
        self.most_workers, self.evaluations, self.maximize = method.most_workers, method.evaluations, problem.maximize
        self.first_round, self.ends_itself = first_round(problem), method.ends_itself

    def first(self, late: Callable[[], bool]) -> tuple[Solution, Score] | None:
        matching = best_matching(self.model, late) if self._method.matches else None
        found = first_schedule(
            self.model, self._method.dispatching_rules, late, matching.solution if matching else None
        )
        self.bound = matching.least if matching else None
        self._solved = found is not None and self.is_optimal(found[1])
        if self._method.uses_bound and not self._solved and not late():
            self.bound = max((each for each in (self.bound, bound(self.model)) if each is not None), default=None)
        return found

    def teams(self, randoms: Sequence[Random]) -> Sequence[Sequence[Searcher[Solution]]]:
        return self._method.teams(randoms) if self.model.problem.tasks and not self._solved else []

    def finish(self, best: tuple[Solution, Score] | None, late: Callable[[], bool]) -> tuple[Solution, Score]:
        best = best or hurried_schedule(self.model)  # the GA has no schedule of its own until it has run
        return tidy(self.model, *best, late) if self._method.tidies else best


def solve(
    problem: Problem,
    settings: Solver,
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Outcome:
    return outcome_of(run_search(partial(ScheduleSearch, problem), settings, progress=progress, stop=stop))


def outcome_of(found: Found[Solution]) -> Outcome:
    search = found.search
    assert isinstance(search, ScheduleSearch)
    verdict = verdict_on(search.model, found.solution)
    return Outcome(verdict, found.run, found.bound, verdict.complete and found.proves(verdict.ranks), found.history)


def verdict_on(model: Model, solution: Solution) -> Verdict:
    """Work that has started keeps the times of an earlier plan, whose dates may be rounded to the second."""
    problem, timeline = model.problem, model.problem.spec.timeline
    rounded = timeline.dated and any(lock.started for lock in problem.locks.values())
    return verify(problem, model.placements(solution), tolerance=1 / timeline.unit_seconds if rounded else 0.0)


def first_round(problem: Problem) -> float:
    """In nominal seconds: a hundredth for four tasks, nearly half for sixty."""
    return min(8.0, 0.002 * math.pow(len(problem.tasks), 1.3))
