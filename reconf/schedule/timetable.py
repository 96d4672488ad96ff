"""A schedule in arrays, as formulas see it while the search runs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from reconf.native import Bundle, Floats, Ints, floats, ints, kernel, view
from reconf.schedule.rules import Needs, Spans, tabled_value

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Timetable(Bundle):
    """Each resource has a doubly linked list of its tasks. Of a batch only the leader is in it."""

    # By task. The others mean something only where `resource` is not -1.
    resource: Ints
    setup_start: Floats
    start: Floats
    end: Floats
    wrapup_end: Floats
    setup: Floats  # these two in working time
    wrapup: Floats
    previous: Ints
    next: Ints
    leader: Ints  # the task itself, unless it has joined a batch
    mate: Ints  # the next member of its batch, or -1
    reloaded: Ints  # 1 if the resource returns to empty before it
    rows: Ints  # by task × slots + slot: a lane, or -1

    # By resource.
    first: Ints
    last: Ints
    count: Ints
    finish: Floats  # `complete`
    prep: Floats
    busy: Floats  # the sum of the durations, a batch counted once
    committed: Floats  # `previousdelta`
    latest: float  # the largest `finish`

    # Each named row has a list of the slots that hold it, by start.
    first_slot: Ints  # by lane
    next_slot: Ints  # by task × slots + slot

    # What the schedule's functions need of the rules.
    start_time: float
    multitasking: int
    closed: Spans
    needs: Needs


def empty_timetable(
    tasks: int, resources: int, start_time: float, multitasking: int, closed: Spans, needs: Needs
) -> Timetable:
    return Timetable(
        resource=ints(tasks, -1),
        setup_start=floats(tasks),
        start=floats(tasks),
        end=floats(tasks),
        wrapup_end=floats(tasks),
        setup=floats(tasks),
        wrapup=floats(tasks),
        previous=ints(tasks, -1),
        next=ints(tasks, -1),
        leader=np.arange(tasks),
        mate=ints(tasks, -1),
        reloaded=ints(tasks),
        rows=ints(tasks * needs.slots, -1),
        first=ints(resources, -1),
        last=ints(resources, -1),
        count=ints(resources),
        finish=floats(resources, start_time),
        prep=floats(resources),
        busy=floats(resources),
        committed=floats(resources),
        latest=start_time,
        first_slot=ints(len(needs.limit), -1),
        next_slot=ints(tasks * needs.slots, -1),
        start_time=start_time,
        multitasking=multitasking,
        closed=closed,
        needs=needs,
    )


@kernel(inline=True)
def empty_resource(timetable: Timetable, resource: int) -> None:
    """Forgets a resource's list. Its tasks' own entries, and `latest`, are the caller's to set."""
    timetable.first[resource] = timetable.last[resource] = -1
    timetable.count[resource] = 0
    timetable.finish[resource] = timetable.start_time
    timetable.prep[resource] = timetable.busy[resource] = timetable.committed[resource] = 0.0


@kernel(inline=True)
def append(timetable: Timetable, task: int, resource: int, duration: float) -> None:
    """For engines: puts a task, whose times, setup and wrapup are set, at the end of a resource's list."""
    last = timetable.last[resource]
    timetable.resource[task], timetable.previous[task], timetable.next[task] = resource, last, -1
    if last < 0:
        timetable.first[resource] = task
    else:
        timetable.next[last] = task
    timetable.last[resource] = task
    timetable.count[resource] += 1
    timetable.prep[resource] += timetable.setup[task] + timetable.wrapup[task]
    timetable.busy[resource] += duration
    timetable.finish[resource] = max(timetable.finish[resource], timetable.wrapup_end[task])
    timetable.latest = max(timetable.latest, timetable.wrapup_end[task])


@kernel
def find_latest(timetable: Timetable) -> None:
    latest = timetable.start_time
    for resource in range(len(timetable.finish)):
        latest = max(latest, timetable.finish[resource])
    timetable.latest = latest


@kernel(inline=True)
def edge_of(timetable: Timetable, task: int, edge: int) -> float:
    """When a task's setup (0), work (1) or wrapup (2) begins, or its wrapup ends (3)."""
    if edge < 2:
        return timetable.start[task] if edge else timetable.setup_start[task]
    return timetable.end[task] if edge == 2 else timetable.wrapup_end[task]


@kernel(inline=True)
def rows_held(needs: Needs, task: int, need: int, resource: int) -> int:
    """How many of a need's slots a task fills."""
    if not needs.named[need]:
        return 0
    return min(int(tabled_value(needs.amount, task, need, resource)), needs.width[need])


class Sequences(Protocol):
    """The part of a timetable that a solution is read from."""

    first: Ints
    next: Ints
    mate: Ints
    resource: Ints
    start: Floats
    leader: Ints
    reloaded: Ints
    rows: Ints


@dataclass(frozen=True)
class Solution:
    """A schedule as the searches hand it to each other. All but `sequence` are as in `Timetable`."""

    sequence: NDArray[np.int64]  # the tasks that are placed, in order on each resource
    resource: NDArray[np.int64]
    start: NDArray[np.float64]
    leader: NDArray[np.int64]
    reloaded: NDArray[np.int64]
    rows: NDArray[np.int64]

    @classmethod
    def of(cls, timetable: Sequences) -> Solution:
        sequence = []
        for leader in timetable.first:
            while leader >= 0:
                member = leader
                while member >= 0:
                    sequence.append(member)
                    member = timetable.mate[member]
                leader = timetable.next[leader]
        arrays = (timetable.resource, timetable.start, timetable.leader, timetable.reloaded, timetable.rows)
        return cls(np.array(sequence, np.int64), *(view(array).copy() for array in arrays))
