"""Long work as generators. Each yields how much it has just done, so whoever drives it can count, pause or stop."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

from reconf.search.clock import Clock, running

T = TypeVar("T")

# Work is counted in visits: one look at one piece of one shift.
Steps = Generator[int, None, T]
STEP = 2_000_000  # visits between two yields: milliseconds when compiled, and under a second as Python
EVALUATION = 50_000  # visits


def finish(steps: Steps[T], give_up: Callable[[], bool] = lambda: False) -> T | None:
    """The result, or None if it was given up first."""
    try:
        while not give_up():
            next(steps)
    except StopIteration as end:
        result: T = end.value
        return result
    return None


class Meter:
    """Runs steps against a clock. What a step costs beyond the clock's limit is paid off in the next run."""

    def __init__(self, steps: Iterator[int], clock: Clock) -> None:
        self._steps, self._clock, self._owed = steps, clock, 0

    def run(self) -> None:
        clock = self._clock
        while running(clock):
            if not self._owed:
                visits = next(self._steps, None)
                if visits is None:
                    return
                self._owed = max(1, visits // EVALUATION)
            paid = max(0, min(self._owed, clock.until - clock.evaluations))
            clock.evaluations += paid
            self._owed -= paid
