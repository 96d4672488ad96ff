"""What the runner needs from a search method."""

from typing import Protocol, TypeVar

from reconf.search.clock import Clock

S = TypeVar("S")

# Compared item by item, and lower is better.
Score = tuple[float, ...]


class Searcher(Protocol[S]):
    """One worker's search. The runner calls it from one thread at a time."""

    clock: Clock
    # About how many evaluations it makes in a second when compiled, from the size of the problem alone. It sets the
    # length of rounds where the budget is not time, so it must never come from a measurement.
    pace: float

    def run(self) -> None:
        """Searches while its clock is running, and can be called again to go on. It returns early only when done."""

    def score(self) -> Score | None:
        """That of its best solution so far, if it has one."""

    def best(self) -> S:
        """A copy of its best solution."""

    def offer(self, solution: S, score: Score) -> None:
        """Shows it a solution better than its own best: a first one, or another worker's. It may go its own way."""
