"""How much of a pool, a named row or a shared capacity is taken at each moment."""

import numpy as np

from reconf.native import Bundle, Floats, Ints, floats, ints, kernel, view
from reconf.schedule.rules import INF, SLACK, Needs


class Lanes(Bundle):
    """A step function for each lane: step k has `level[k]` from `time[k]` to `time[k + 1]`.

    A lane's steps run from `first`, which begins at -inf, to `last`, which is empty and is followed by the time inf.
    """

    first: Ints
    last: Ints
    time: Floats
    level: Floats
    limit: Floats
    horizon: float = INF  # room after this time is of no use to the task at hand


def new_lanes(needs: Needs) -> Lanes:
    # A task holds a lane for at most two separate stretches, and each adds at most two steps.
    room = 4 * view(needs.users) + 8
    size = int(room.sum())
    first = np.cumsum(room) - room
    return Lanes(first=first, last=ints(len(room)), time=floats(size), level=floats(size), limit=needs.limit)


@kernel
def clear_lanes(lanes: Lanes) -> None:
    for lane in range(len(lanes.first)):
        k = lanes.last[lane] = lanes.first[lane]
        lanes.time[k], lanes.time[k + 1], lanes.level[k] = -INF, INF, 0.0


@kernel
def take(lanes: Lanes, lane: int, start: float, end: float, amount: float) -> None:
    """Takes an amount for a stretch of time. A negative amount gives it back."""
    if end - start <= SLACK or amount == 0.0:
        return
    low = _split(lanes, lane, start)
    high = _split(lanes, lane, end)
    for k in range(low, high):
        lanes.level[k] += amount
    _merge(lanes, lane, high)
    _merge(lanes, lane, low)


@kernel
def room_from(lanes: Lanes, lane: int, start: float, end: float, amount: float, work: float) -> float:
    """`start` if an amount fits until `end`; otherwise a later time, before which it nowhere fits for `work`."""
    most = lanes.limit[lane] - amount + SLACK
    k = _step_at(lanes, lane, start + SLACK)
    while lanes.time[k] < end - SLACK:
        if _too_full(lanes, k, most):
            start = lanes.time[k + 1]
            end = start + work
            if start > lanes.horizon:
                break
        k += 1
    return start


@kernel
def room_until(lanes: Lanes, lane: int, start: float, end: float, amount: float, work: float) -> float:
    """As `room_from`, but backward in time, and giving the end."""
    most = lanes.limit[lane] - amount + SLACK
    k = _step_at(lanes, lane, end - SLACK)
    while k >= lanes.first[lane] and lanes.time[k + 1] > start + SLACK:
        if _too_full(lanes, k, most):
            end = lanes.time[k]
            start = end - work
        k -= 1
    return end


@kernel(inline=True)
def _too_full(lanes: Lanes, step: int, most: float) -> bool:
    # Rounding leaves slivers where one task ends as another starts.
    return lanes.level[step] > most and lanes.time[step + 1] - lanes.time[step] > SLACK


@kernel
def _step_at(lanes: Lanes, lane: int, time: float) -> int:
    low, high = lanes.first[lane], lanes.last[lane]
    while low < high:
        middle = (low + high + 1) >> 1
        if lanes.time[middle] <= time:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def _split(lanes: Lanes, lane: int, time: float) -> int:
    """The step that begins at a time, made if need be."""
    step = _step_at(lanes, lane, time)
    if lanes.time[step] == time:
        return step
    k = lanes.last[lane] + 1
    lanes.last[lane] = k
    while k > step:
        lanes.time[k + 1], lanes.level[k] = lanes.time[k], lanes.level[k - 1]
        k -= 1
    lanes.time[step + 1] = time
    return step + 1


@kernel
def _merge(lanes: Lanes, lane: int, step: int) -> None:
    """Removes a step that is level with the one before it."""
    level = lanes.level[step]
    if abs(level - lanes.level[step - 1]) <= 1e-11 * (1.0 + abs(level)):
        for k in range(step, lanes.last[lane] + 1):
            lanes.time[k], lanes.level[k] = lanes.time[k + 1], lanes.level[k + 1]
        lanes.last[lane] -= 1
