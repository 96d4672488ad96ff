"""The four edges of a spot: 0 begins the setup, 1 the task and 2 the wrapup, and 3 ends the wrapup.

Phase p runs from edge p to edge p + 1, and is the bit 1 << p of a need's `during`.
"""

from reconf.native import kernel
from reconf.schedule.builder.state import Builder, Spot, shop_floor
from reconf.schedule.rules import INF, SLACK
from reconf.schedule.working_time import after_work, before_work, next_open, overlapping


@kernel(inline=True)
def pauses(builder: Builder, task: int) -> bool:
    return shop_floor(builder) and builder.rules.pausable[task] != 0


@kernel(inline=True)
def ahead(builder: Builder, paused: bool, time: float, work: float) -> float:
    if shop_floor(builder) and paused:
        return after_work(builder.rules.closed, builder.spot.resource, time, work)
    return time + work


@kernel(inline=True)
def behind(builder: Builder, paused: bool, time: float, work: float) -> float:
    if shop_floor(builder) and paused:
        return before_work(builder.rules.closed, builder.spot.resource, time, work)
    return time - work


@kernel(inline=True)
def set_start(builder: Builder, start: float) -> None:
    spot = builder.spot
    spot.start = start
    spot.setup_start = behind(builder, spot.paused, start, spot.setup)
    spot.end = ahead(builder, spot.paused, start, spot.duration)
    spot.wrapup_end = ahead(builder, spot.paused, spot.end, spot.wrapup)


@kernel
def open_start(builder: Builder, start: float, forward: bool) -> float:
    """The nearest moment at which a pausable task can start."""
    closed, spot = builder.rules.closed, builder.spot
    if spot.duration <= 0.0:
        inside = overlapping(closed, spot.resource, start, start)
        return start if inside < 0 else closed.end[inside] if forward else closed.start[inside]
    opening = next_open(closed, spot.resource, start)
    if forward or opening == start:
        return opening
    return before_work(closed, spot.resource, start, builder.rules.grain)


@kernel(inline=True)
def edge_time(spot: Spot, edge: int) -> float:
    return spot.setup_start if edge == 0 else spot.start if edge == 1 else spot.end if edge == 2 else spot.wrapup_end


@kernel(inline=True)
def phase_work(spot: Spot, phase: int) -> float:
    return spot.setup if phase == 0 else spot.duration if phase == 1 else spot.wrapup


@kernel
def start_for(builder: Builder, edge: int, time: float, forward: bool) -> float:
    """The start that takes one edge of the spot to a time. It always moves in the direction of the search."""
    spot = builder.spot
    if abs(time) == INF:
        return time
    if edge == 0:
        start = ahead(builder, spot.paused, time, spot.setup)
    elif edge == 1:
        start = time
    else:
        start = behind(builder, spot.paused, time, spot.duration + (spot.wrapup if edge == 3 else 0.0))
    # Across a pause an edge jumps, so that no start may put it exactly there.
    if forward and start <= spot.start + SLACK / 2:
        return spot.start + builder.rules.grain
    if not forward and start >= spot.start - SLACK / 2:
        return spot.start - builder.rules.grain
    return start
