"""One run of a search, from start to finish."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from reconf.search.running import Standing
from reconf.solver.crew import Brief, Crew, Threads
from reconf.solver.log import Log
from reconf.solver.outcome import Found, Progress, Run

if TYPE_CHECKING:
    from reconf.solver.search import Search
    from reconf.spec.schema import Solver

S = TypeVar("S")

FINISHING_SECONDS = 0.25  # past the time limit


def run_search(
    make: Callable[[Solver], Search[S]],
    settings: Solver,
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    crew: Crew | None = None,
) -> Found[S]:
    """Searches within the settings' limits, or until `stop` gives true. Both callbacks run in the calling thread."""
    tell, stopped, crew = progress or (lambda _: None), stop or (lambda: False), crew or Threads()
    compiling = time.perf_counter()
    search, backend = prepare(make, settings, tell, stopped)
    brief = Brief(search, settings, stopped)
    crew.assemble(brief, tell)
    brief.began = time.perf_counter()
    crew.start()

    def run_so_far(standing: Standing[S]) -> Run:
        effort = (standing.evaluations, standing.seconds, brief.began - compiling, standing.stopped_by or "interrupted")
        return Run(settings.algorithm, search.engine, backend, brief.seed, crew.workers, *effort, crew.islands)

    first, log = search.first(brief.late), Log(search, tell, run_so_far)
    standing: Standing[S] = Standing(*first) if first else Standing()
    log.note(replace(standing, seconds=brief.elapsed()))
    standing = crew.run(first, log.note)
    standing.solution, standing.score = search.finish(standing.best, partial(brief.late, FINISHING_SECONDS))
    standing.seconds = brief.elapsed()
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
