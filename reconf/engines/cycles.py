"""Divides a search into cycles that grow longer, so that it has a good answer early and a better one at the end."""

from reconf.native import Bundle, kernel
from reconf.search.clock import Clock, progress


class Cycle(Bundle):
    first: int = 0  # the evaluations, and the share of the round, that were spent when it began
    progress: float = 0.0
    length: int = 0


@kernel
def phase(cycle: Cycle, clock: Clock) -> float:
    """From 0 to 1 over a cycle, which is hurried if its round would end first."""
    now = progress(clock)
    if now < cycle.progress:
        cycle.progress = 0.0
    hurried = (now - cycle.progress) / (1.0 - cycle.progress) if cycle.progress < 1.0 else 0.0
    return min(1.0, max(hurried, (clock.evaluations - cycle.first) / cycle.length))


def begin_cycle(cycle: Cycle, clock: Clock, shortest: int, longest: int, growth: int) -> None:
    """Where there is no room for two more cycles of growing length, the next takes all that is left of the round."""
    now = progress(clock)
    length = max(shortest, cycle.length * growth)
    if cycle.length and cycle.progress < now < 1.0:
        left = (clock.evaluations - cycle.first) * (1.0 - now) / (now - cycle.progress)
        if left < length * growth:
            length = int(1.1 * left)
    cycle.first, cycle.progress, cycle.length = clock.evaluations, now, max(shortest, min(longest, length))
