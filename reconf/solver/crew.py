"""Who does the searching of a run: this computer's threads, unless a cluster is given."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from reconf.native import Random
from reconf.search.running import MOST_SECONDS, Budget, Runner, Standing

if TYPE_CHECKING:
    from reconf.search.searcher import Score
    from reconf.solver.outcome import Progress
    from reconf.solver.search import Search
    from reconf.spec.schema import Solver

S = TypeVar("S")

DEFAULT_SEED = 1


@dataclass
class Brief(Generic[S]):
    """A search with its limits."""

    search: Search[S]
    settings: Solver
    stopped: Callable[[], bool]
    began: float = 0.0  # by `time.perf_counter`, once all is compiled

    @property
    def seed(self) -> int:
        return DEFAULT_SEED if self.settings.seed is None else self.settings.seed

    @property
    def budget(self) -> Budget:
        search, settings = self.search, self.settings
        if settings.time is None and settings.max_evals is None and (search.evaluations or search.ends_itself):
            return Budget(MOST_SECONDS, search.evaluations)
        return Budget(settings.time, settings.max_evals, search.first_round)

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def late(self, grace: float = 0.0) -> bool:
        return self.stopped() or self.elapsed() >= self.budget.deadline + grace

    def runner(self, streams: range, budget: Budget, report: Callable[[Standing[S]], None]) -> Runner[S] | None:
        """With a worker for each stream of random numbers. None if it is too late, or there is nothing to search."""
        search = self.search
        if self.late() or not (teams := search.teams([Random.seeded(self.seed, stream) for stream in streams])):
            return None
        merge = search.combine if search.merges else None
        return Runner(
            teams, budget, began=self.began, stop=self.stopped, report=report, is_optimal=search.is_optimal, merge=merge
        )

    def unsearched(self, first: tuple[S, Score] | None) -> Standing[S]:
        """How a run stands that had no runner."""
        standing: Standing[S] = Standing(*first) if first else Standing()
        if self.late():
            standing.stopped_by = "interrupted" if self.stopped() else "time"
        else:
            standing.stopped_by = "optimal" if first and self.search.is_optimal(first[1]) else "stalled"
        return standing


class Crew(Protocol):
    workers: int
    islands: int | None

    def assemble(self, brief: Brief[Any], tell: Callable[[Progress], None]) -> None:
        """Gets ready, in time that is not counted."""

    def start(self) -> None:
        """The time is running, and the first solution is about to be made."""

    def run(self, first: tuple[S, Score] | None, report: Callable[[Standing[S]], None]) -> Standing[S]: ...


class Threads:
    workers = 0
    islands: int | None = None

    def assemble(self, brief: Brief[Any], tell: Callable[[Progress], None]) -> None:
        self._brief, self.workers = brief, brief.settings.workers or brief.search.most_workers or cores()

    def start(self) -> None:
        """Threads wait for the first solution, which they share."""

    def run(self, first: tuple[S, Score] | None, report: Callable[[Standing[S]], None]) -> Standing[S]:
        runner = self._brief.runner(range(self.workers), self._brief.budget, report)
        return runner.run(first) if runner else self._brief.unsearched(first)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
