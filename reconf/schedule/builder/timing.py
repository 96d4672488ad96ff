"""Finds a start for a spot whose setup, duration and wrapup are known."""

from reconf.native import kernel
from reconf.schedule.builder.needs import clear_of_lanes
from reconf.schedule.builder.phases import ahead, behind, open_start, set_start, start_for
from reconf.schedule.builder.state import Builder, shop_floor
from reconf.schedule.rules import INF, SLACK
from reconf.schedule.working_time import overlapping


@kernel(inline=True)
def settle(builder: Builder, task: int, aim: float, opens: float, closes: float, forward: bool) -> bool:
    """Gives the spot the legal start nearest to `aim` in one direction, with all of it between two times."""
    spot, window = builder.spot, builder.window
    if forward:
        start = max(aim, ahead(builder, spot.paused, opens, spot.setup))
        if shop_floor(builder) and window.earliest_end > start:
            start = max(start, behind(builder, spot.paused, window.earliest_end, spot.duration))
    else:
        end = min(window.deadline, behind(builder, spot.paused, closes, spot.wrapup))
        start = min(aim, behind(builder, spot.paused, end, spot.duration))
    builder.lanes.horizon = min(closes, window.deadline)
    while abs(start) < INF:
        set_start(builder, open_start(builder, start, forward) if shop_floor(builder) and spot.paused else start)
        if (
            spot.wrapup_end > closes + SLACK
            or spot.end > window.deadline + SLACK
            or spot.start > window.latest + SLACK
            or spot.wrapup_end == INF
        ):
            return False
        if not forward and (
            spot.start < window.earliest - SLACK
            or spot.setup_start < opens - SLACK
            or spot.end < window.earliest_end - SLACK
        ):
            return False
        if not builder.traits.obstacles:
            return True
        start = clear_of_obstacles(builder, task, forward)
        if start == spot.start:
            return True
    return False


@kernel
def clear_of_obstacles(builder: Builder, task: int, forward: bool) -> float:
    """The spot's start if nothing is in its way, or else the next start worth trying."""
    start = clear_of_intervals(builder, forward)
    if start != builder.spot.start:
        return start
    if builder.spot.end < builder.window.earliest_end - SLACK:
        return start_for(builder, 2, builder.window.earliest_end, forward)
    return clear_of_lanes(builder, task, forward) if builder.traits.lanes else start


@kernel
def clear_of_intervals(builder: Builder, forward: bool) -> float:
    rules, spot = builder.rules, builder.spot
    if not spot.paused:
        k = overlapping(rules.closed, spot.resource, spot.setup_start, spot.wrapup_end)
        if k >= 0:
            return _around(builder, 0, 3, rules.closed.start[k], rules.closed.end[k], forward)
    if not rules.barred.given:
        return spot.start
    if rules.barred.tabled:
        k = overlapping(rules.barred_spans, builder.window.bars, spot.start, spot.end)
        if k >= 0:
            return _around(builder, 1, 2, rules.barred_spans.start[k], rules.barred_spans.end[k], forward)
        return spot.start
    for pair in range(builder.window.bars >> 1):
        start, end = rules.output.values[2 * pair], rules.output.values[2 * pair + 1]
        if end > start + SLACK and end > spot.start + SLACK:
            if start <= rules.start_time + SLACK:
                start = -INF
            if start < spot.end - SLACK:
                return _around(builder, 1, 2, start, end, forward)
    return spot.start


@kernel(inline=True)
def _around(builder: Builder, first_edge: int, last_edge: int, start: float, end: float, forward: bool) -> float:
    """The start that keeps the stretch between two edges out of an interval."""
    return start_for(builder, first_edge if forward else last_edge, end if forward else start, forward)
