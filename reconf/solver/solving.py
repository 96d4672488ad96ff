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
from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.native import Random
from reconf.schedule.builder.setup import KERNELS
from reconf.schedule.costs import BROKEN, LEFT_OUT, OBJECTIVE
from reconf.schedule.model import Model
from reconf.schedule.verifier import verify
from reconf.search.ranking import differ
from reconf.search.running import MOST_SECONDS, Budget, Runner, Standing
from reconf.solver.algorithms import ALGORITHMS, Method
from reconf.solver.first import first_schedule
from reconf.solver.outcome import Outcome, Progress, Run
from reconf.solver.tidying import tidy

if TYPE_CHECKING:
    from reconf.schedule.problem import Problem
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Score
    from reconf.spec.schema import Solver

DEFAULT_SEED = 1
TIDYING_SECONDS = 0.25  # past the time limit
REPORT_EVERY = 0.1  # seconds, while nothing improves


def solve(
    problem: Problem,
    settings: Solver,
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Outcome:
    """Searches within the settings' limits, or until `stop` gives true. Both callbacks run in the calling thread."""
    _check(problem, settings)
    tell, stopped = progress or (lambda _: None), stop or (lambda: False)
    compiling = time.perf_counter()
    model, method = _prepare(problem, settings, tell, stopped)
    began = time.perf_counter()

    seed = DEFAULT_SEED if settings.seed is None else settings.seed
    workers = settings.workers or method.most_workers or _cores()
    seconds = settings.time or (None if settings.max_evals else MOST_SECONDS)
    first = first_schedule(
        model,
        method.dispatching_rules,
        lambda: stopped() or (seconds is not None and time.perf_counter() - began >= seconds),
    )
    least = bound(model) if method.uses_bound and not stopped() else None
    log = _Log(model, tell)
    standing: Standing[Solution] = Standing(*first) if first else Standing()
    if stopped() or not problem.tasks:
        standing.stopped_by = "interrupted" if problem.tasks else "stalled"
    else:
        teams = method.teams([Random.seeded(seed, worker) for worker in range(workers)])
        budget = Budget(settings.time, settings.max_evals, first_round=min(8.0, 0.002 * len(problem.tasks) ** 1.3))
        runner = Runner(teams, budget, began=began, stop=stopped, report=log.note, is_optimal=partial(_reaches, least))
        standing = runner.run(first)
    if standing.solution is None:
        standing.solution, standing.score = first_schedule(model, 1, lambda: True) or (None, None)
    assert standing.solution is not None
    assert standing.score is not None
    if method.tidies and standing.stopped_by != "interrupted":
        overdue = began + (seconds or math.inf) + TIDYING_SECONDS
        standing.solution, standing.score = tidy(
            model, standing.solution, standing.score, lambda: stopped() or time.perf_counter() > overdue
        )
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


def _check(problem: Problem, settings: Solver) -> None:
    def place(name: str) -> Place:
        return problem.spec.places.get(f"solver.{name}", Place(key=f"solver.{name}"))

    if settings.algorithm not in ALGORITHMS:
        message = f"there is no algorithm {settings.algorithm}"
        raise SpecError(Fault(message, place("algorithm"), suggestion(settings.algorithm, ALGORITHMS)))


def _prepare(
    problem: Problem, settings: Solver, tell: Callable[[Progress], None], stopped: Callable[[], bool]
) -> tuple[Model, Method]:
    """Compiles what the run needs."""
    native = settings.backend != "closures"
    model = Model(problem, native)
    method = ALGORITHMS[settings.algorithm](model, settings)
    if native:
        from reconf.native.ahead import compile_ahead

        if not compile_ahead([*KERNELS, *method.kernels], lambda: tell(Progress("compiling")), stopped):
            # Stopped while compiling: the first schedule can be had without machine code.
            return Model(problem, False), method
    return model, method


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


class _Log:
    """Turns the runner's standings into progress for the user."""

    def __init__(self, model: Model, tell: Callable[[Progress], None]) -> None:
        self._model, self._tell = model, tell
        self._score: Score | None = None
        self._told = -REPORT_EVERY
        self._latest = Progress("searching")
        self.history: list[Progress] = []

    def note(self, standing: Standing[Solution]) -> None:
        score, solution, model = standing.score, standing.solution, self._model
        self._latest = replace(self._latest, seconds=standing.seconds, evaluations=standing.evaluations)
        # A schedule on which a formula fails has no figures to show.
        if score is not None and solution is not None and score != self._score and score[BROKEN] < float("inf"):
            self._score, sign = score, -1.0 if model.problem.maximize else 1.0
            objective = tuple(sign * rank + 0.0 for rank in score[OBJECTIVE:])
            self._latest = replace(
                self._latest,
                objective=objective,
                left_out=int(score[LEFT_OUT]),
                broken=int(score[BROKEN]),
                _placements=partial(model.placements, solution),
            )
            self.history.append(replace(self._latest, _placements=None))
        elif standing.seconds < self._told + REPORT_EVERY:
            return
        self._told = standing.seconds
        self._tell(self._latest)
