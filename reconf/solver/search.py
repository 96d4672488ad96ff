"""A problem of any kind, set up for one run."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

from reconf.schedule.costs import OBJECTIVE
from reconf.search.ranking import differ, is_better

if TYPE_CHECKING:
    from reconf.native import Random
    from reconf.native.ahead import Job
    from reconf.search.searcher import Score, Searcher

S = TypeVar("S")


class Search(ABC, Generic[S]):
    """A solution `S` is plain data, since it travels between machines.

    A score is the rules broken, how far they are off, the required work left out, and then the objective. Lower wins,
    from the left. Making a search should be quick: long work belongs in `first`, whose time is counted.
    """

    engine: str = "general"  # as the result names it
    kernels: Sequence[Job] = ()  # compiled ahead, unless the back end is closures
    most_workers: int | None = None  # unless a number is asked for
    evaluations: int | None = None  # where to stop if the user gives no limit. Without it, when progress stalls
    ends_itself: bool = False  # with no limit, it runs until its searchers return of their own accord
    first_round: float = 1.0  # nominal seconds. With no limit, rounds double until two in a row bring nothing
    maximize: bool = False  # whether scores hold the objective negated
    bound: float | None = None  # that no complete solution's objective gets below. It may rise during the run
    merges: bool = False  # whether `combine` makes more of two solutions than the better one, as with fronts

    @abstractmethod
    def first(self, late: Callable[[], bool]) -> tuple[S, Score] | None:
        """A first solution, in a hurry once it is `late`. It may be missing only if `finish` does without."""

    @abstractmethod
    def teams(self, randoms: Sequence[Random]) -> Sequence[Sequence[Searcher[S]]]:
        """For each worker, the searchers that take turns on it. They are offered the first solution."""

    def combine(self, one: tuple[S, Score], other: tuple[S, Score]) -> tuple[S, Score]:
        return other if is_better(other[1], one[1]) else one

    def finish(self, best: tuple[S, Score] | None, late: Callable[[], bool]) -> tuple[S, Score]:
        """Last touches to the best solution."""
        assert best is not None
        return best

    def objective(self, solution: S, score: Score) -> tuple[float, ...]:
        """What the user sees of a solution while the search runs."""
        return tuple((-rank if self.maximize else rank) + 0.0 for rank in score[OBJECTIVE:])

    def is_optimal(self, score: Score) -> bool:
        """A bound is on the first rank, so it proves nothing about a second."""
        if self.bound is None or len(score) != OBJECTIVE + 1 or any(score[:OBJECTIVE]):
            return False
        return not differ(score[OBJECTIVE], self.bound)
