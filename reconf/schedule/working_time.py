"""Arithmetic on time with closed intervals in it."""

from reconf.native import kernel
from reconf.schedule.rules import SLACK, Spans


@kernel
def first_ending_after(spans: Spans, which: int, time: float) -> int:
    """The first interval of a list that ends after a time, or the list's `stop`."""
    low, high = spans.first[which], spans.stop[which]
    while low < high:
        middle = (low + high) >> 1
        if spans.end[middle] > time + SLACK:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def overlapping(spans: Spans, which: int, start: float, end: float) -> int:
    """The first interval that a stretch of time runs into, or -1. A stretch of no length may sit on an edge."""
    k = first_ending_after(spans, which, start)
    return k if k < spans.stop[which] and spans.start[k] < end - SLACK else -1


@kernel
def after_work(closed: Spans, which: int, time: float, work: float) -> float:
    """When work that begins at a time is done, if it pauses while closed."""
    if work <= 0.0:
        return time
    for k in range(first_ending_after(closed, which, time), closed.stop[which]):
        open_for = closed.start[k] - time
        if open_for >= work - SLACK:
            break
        work -= max(0.0, open_for)
        time = closed.end[k]
    return time + work


@kernel
def before_work(closed: Spans, which: int, time: float, work: float) -> float:
    """The latest that work can begin to be done by a time, if it pauses while closed."""
    if work <= 0.0:
        return time
    k = min(first_ending_after(closed, which, time), closed.stop[which] - 1)
    while k >= closed.first[which]:
        if closed.start[k] < time:
            open_for = time - closed.end[k] if closed.end[k] < time else 0.0
            if open_for >= work - SLACK:
                break
            work -= open_for
            time = closed.start[k]
        k -= 1
    return time - work


@kernel
def next_open(closed: Spans, which: int, time: float) -> float:
    """The first moment from a time on at which work can begin."""
    for k in range(first_ending_after(closed, which, time), closed.stop[which]):
        if closed.start[k] > time + SLACK:
            break
        time = closed.end[k]
    return time


@kernel
def open_time(closed: Spans, which: int, start: float, end: float) -> float:
    total = max(0.0, end - start)
    for k in range(first_ending_after(closed, which, start), closed.stop[which]):
        if closed.start[k] >= end or total <= 0.0:
            break
        total -= min(end, closed.end[k]) - max(start, closed.start[k])
    return total
