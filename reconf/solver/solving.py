"""One run, from start to finish."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from reconf.engines.bounds import bound
from reconf.native import Random
from reconf.schedule.builder.setup import KERNELS
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.model import Model
from reconf.schedule.verifier import verify
from reconf.search.ranking import differ
from reconf.search.running import MOST_SECONDS, Budget, Runner, Standing
from reconf.solver.algorithms import Method, algorithm_for
from reconf.solver.first import first_schedule, hurried_schedule
from reconf.solver.log import Log
from reconf.solver.outcome import Outcome, Progress, Run
from reconf.solver.tidying import tidy

if TYPE_CHECKING:
    from reconf.schedule.problem import Problem
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Score
    from reconf.spec.schema import Solver

DEFAULT_SEED = 1
TIDYING_SECONDS = 0.25  # past the time limit


def solve(
    problem: Problem,
    settings: Solver,
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Outcome:
    """Searches within the settings' limits, or until `stop` gives true. Both callbacks run in the calling thread."""
    tell, stopped = progress or (lambda _: None), stop or (lambda: False)
    compiling = time.perf_counter()
    model, method = _prepare(problem, settings, tell, stopped)
    began = time.perf_counter()
    seed = DEFAULT_SEED if settings.seed is None else settings.seed
    workers = settings.workers or method.most_workers or _cores()
    seconds = settings.time or (math.inf if settings.max_evals else MOST_SECONDS)

    def late(grace: float = 0.0) -> bool:
        return stopped() or time.perf_counter() - began >= seconds + grace

    first = first_schedule(model, method.dispatching_rules, late)
    least = bound(model) if method.uses_bound and not stopped() else None
    log = Log(model, tell)
    standing: Standing[Solution] = Standing(*first) if first else Standing()
    log.note(replace(standing, seconds=time.perf_counter() - began))
    if late() or not problem.tasks:
        standing.stopped_by = "interrupted" if stopped() else "time" if problem.tasks else "stalled"
    else:
        teams = method.teams([Random.seeded(seed, worker) for worker in range(workers)])
        budget = Budget(settings.time, settings.max_evals, _first_round(problem))
        runner = Runner(teams, budget, began=began, stop=stopped, report=log.note, is_optimal=partial(_reaches, least))
        standing = runner.run(first)
    # The GA has no schedule of its own until it has run.
    best = (standing.solution, standing.score) if standing.solution and standing.score else hurried_schedule(model)
    standing.solution, standing.score = tidy(model, *best, partial(late, TIDYING_SECONDS)) if method.tidies else best
    standing.seconds = time.perf_counter() - began
    log.note(standing)

    verdict = verify(problem, model.placements(standing.solution), tolerance=_tolerance(problem))
    sign = -1.0 if problem.maximize else 1.0
    optimal = verdict.complete and _reaches(least, (0.0, 0.0, 0.0, *(sign * rank for rank in verdict.ranks)))
    run = Run(
        settings.algorithm,
        method.engine,
        "native" if model.native else "closures",
        seed,
        workers,
        standing.evaluations,
        standing.seconds,
        began - compiling,
        standing.stopped_by,
    )
    return Outcome(verdict, run, None if least is None else sign * least + 0.0, optimal, tuple(log.history))


def _prepare(
    problem: Problem, settings: Solver, tell: Callable[[Progress], None], stopped: Callable[[], bool]
) -> tuple[Model, Method]:
    """Compiles what the run needs."""
    native, algorithm = settings.backend != "closures", algorithm_for(problem, settings.algorithm)
    model = Model(problem, native)
    method = algorithm(model, settings)
    if native:
        from reconf.native.ahead import compile_ahead

        if not compile_ahead([*KERNELS, *method.kernels], lambda: tell(Progress("compiling")), stopped):
            # Stopped while compiling: the first schedule can be had without machine code.
            return Model(problem, False), method
    return model, method


def _first_round(problem: Problem) -> float:
    """In nominal seconds: a hundredth for four tasks, nearly half for sixty."""
    return min(8.0, 0.002 * math.pow(len(problem.tasks), 1.3))


def _tolerance(problem: Problem) -> float:
    """Work that has started keeps the times of an earlier plan, whose dates may be rounded to the second."""
    timeline = problem.spec.timeline
    return 1 / timeline.unit_seconds if timeline.dated and any(lock.started for lock in problem.locks.values()) else 0.0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _reaches(least: float | None, score: Score) -> bool:
    """A bound is on the first rank, so it proves nothing about a second."""
    if least is None or len(score) > OBJECTIVE + 1 or any(score[:OBJECTIVE]):
        return False
    return not differ(score[OBJECTIVE], least)
