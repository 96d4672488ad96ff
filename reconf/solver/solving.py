"""One run of a search, from start to finish."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from reconf.native import Random
from reconf.search.running import MOST_SECONDS, Budget, Runner, Standing
from reconf.solver.log import Log
from reconf.solver.outcome import Found, Progress, Run

if TYPE_CHECKING:
    from reconf.solver.search import Search
    from reconf.spec.schema import Solver

S = TypeVar("S")

DEFAULT_SEED = 1
FINISHING_SECONDS = 0.25  # past the time limit


def run_search(
    make: Callable[[Solver], Search[S]],
    settings: Solver,
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Found[S]:
    """Searches within the settings' limits, or until `stop` gives true. Both callbacks run in the calling thread."""
    tell, stopped = progress or (lambda _: None), stop or (lambda: False)
    compiling = time.perf_counter()
    search, backend = prepare(make, settings, tell, stopped)
    began = time.perf_counter()
    seed = DEFAULT_SEED if settings.seed is None else settings.seed
    workers = settings.workers or search.most_workers or cores()
    seconds = settings.time or (math.inf if settings.max_evals else MOST_SECONDS)

    def late(grace: float = 0.0) -> bool:
        return stopped() or time.perf_counter() - began >= seconds + grace

    def run_so_far(standing: Standing[S]) -> Run:
        effort = (standing.evaluations, standing.seconds, began - compiling, standing.stopped_by or "interrupted")
        return Run(settings.algorithm, search.engine, backend, seed, workers, *effort)

    first, log = search.first(late), Log(search, tell, run_so_far)
    standing: Standing[S] = Standing(*first) if first else Standing()
    log.note(replace(standing, seconds=time.perf_counter() - began))
    if late():
        standing.stopped_by = "interrupted" if stopped() else "time"
    elif teams := search.teams([Random.seeded(seed, worker) for worker in range(workers)]):
        standing = Runner(
            teams,
            budget_of(search, settings),
            began=began,
            stop=stopped,
            report=log.note,
            is_optimal=search.is_optimal,
            merge=search.combine if search.merges else None,
        ).run(first)
    else:
        standing.stopped_by = "optimal" if first and search.is_optimal(first[1]) else "stalled"
    best = None if standing.solution is None or standing.score is None else (standing.solution, standing.score)
    standing.solution, standing.score = search.finish(best, partial(late, FINISHING_SECONDS))
    standing.seconds = time.perf_counter() - began
    log.note(standing)
    return Found(search, standing.solution, run_so_far(standing), tuple(log.history))


def prepare(
    make: Callable[[Solver], Search[S]], settings: Solver, tell: Callable[[Progress], None], stopped: Callable[[], bool]
) -> tuple[Search[S], str]:
    """Compiles what the run needs, and names the back end."""
    search = make(settings)
    if settings.backend == "closures":
        return search, "closures"
    from reconf.native.ahead import compile_ahead

    if compile_ahead(search.kernels, lambda: tell(Progress("compiling")), stopped):
        return search, "native"
    # Stopped while compiling: a first solution can be had without machine code.
    return make(settings.model_copy(update={"backend": "closures"})), "closures"


def budget_of(search: Search[S], settings: Solver) -> Budget:
    if settings.time is None and settings.max_evals is None and (search.evaluations or search.ends_itself):
        return Budget(MOST_SECONDS, search.evaluations)
    return Budget(settings.time, settings.max_evals, search.first_round)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
