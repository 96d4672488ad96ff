"""What a search reports, while it runs and when it is done."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

if TYPE_CHECKING:
    from reconf.schedule.verdict import Verdict
    from reconf.solver.search import Search

S = TypeVar("S")


@dataclass(frozen=True)
class Progress:
    """The state of a run. `objective` has a figure for each rank, and is empty until there is a schedule."""

    phase: Literal["compiling", "searching"]
    seconds: float = 0.0
    evaluations: int = 0
    objective: tuple[float, ...] = ()
    left_out: int = 0  # required tasks
    broken: int = 0  # rules
    # The best solution so far, not yet verified. It stays valid after the run has gone on.
    _found: Found[Any] | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Run:
    algorithm: str
    engine: str  # "general" where no engine ran
    backend: str
    seed: int
    workers: int
    evaluations: int
    search_seconds: float
    compile_seconds: float
    # time, max_evals, stalled, optimal, interrupted, cluster_lost, cooled, max_top_dog_age or max_duplicates
    stopped_by: str
    islands: int | None = None  # on a cluster: the most that were at work at one time


@dataclass(frozen=True)
class Found(Generic[S]):
    """What a search has come to, before it is verified."""

    search: Search[S]
    solution: S
    run: Run
    history: tuple[Progress, ...] = ()  # each improvement

    @property
    def bound(self) -> float | None:
        least = self.search.bound
        return None if least is None else (-least if self.search.maximize else least) + 0.0

    def proves(self, objective: Sequence[float]) -> bool:
        """Whether a complete solution with this verified objective is optimal."""
        return self.search.is_optimal((0.0, 0.0, 0.0, *(-rank if self.search.maximize else rank for rank in objective)))


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    run: Run
    bound: float | None  # on the first rank, over all complete schedules
    optimal: bool
    history: tuple[Progress, ...]  # each improvement
