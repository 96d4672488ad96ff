"""How a running kernel learns when to stop, and how far through its budget it is."""

from reconf.native import Bundle, Shared, kernel

WHOLE = 1 << 30


class Clock(Bundle):
    """One for each worker. Kernels add to `evaluations`; the rest is set from outside, even while they run."""

    evaluations: int = 0
    until: Shared = 0  # lowered to 0 to stop at once
    # When the budget is time, `elapsed` rises to WHOLE. When it is evaluations, the round spans `first` to `last`.
    elapsed: Shared = 0
    first: int = 0
    last: int = 0


@kernel(inline=True)
def running(clock: Clock) -> bool:
    return clock.evaluations < clock.until


@kernel(inline=True)
def halted(clock: Clock) -> bool:
    """For steps that take long: whether to give up in the middle of one."""
    return clock.until == 0


@kernel(inline=True)
def progress(clock: Clock) -> float:
    """From 0 to 1 over a round, for cooling schedules. A search with no limit has several rounds."""
    if clock.last > clock.first:
        return min(1.0, (clock.evaluations - clock.first) / (clock.last - clock.first))
    return clock.elapsed / WHOLE
