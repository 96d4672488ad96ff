"""The schedule's functions in formulas, as kernels over a timetable. NaN is no value."""

import math
from collections.abc import Callable
from typing import Any

from reconf.formula.native import Chain
from reconf.native import kernel
from reconf.schedule.rules import INF, UNGROUPED
from reconf.schedule.timetable import Timetable, edge_of, rows_held
from reconf.schedule.working_time import open_time

NONE = math.nan


@kernel(inline=True)
def start(timetable: Timetable, task: int) -> float:
    return timetable.start[task] if timetable.resource[task] >= 0 else NONE


@kernel(inline=True)
def end(timetable: Timetable, task: int) -> float:
    return timetable.end[task] if timetable.resource[task] >= 0 else NONE


@kernel
def setup_start(timetable: Timetable, task: int) -> float:
    return timetable.setup_start[timetable.leader[task]] if timetable.resource[task] >= 0 else NONE


@kernel
def wrapup_end(timetable: Timetable, task: int) -> float:
    return timetable.wrapup_end[timetable.leader[task]] if timetable.resource[task] >= 0 else NONE


@kernel
def assigned(timetable: Timetable, task: int) -> float:
    return 1.0 if timetable.resource[task] >= 0 else 0.0


@kernel
def resource_for(timetable: Timetable, task: int) -> float:
    return timetable.resource[task] * 1.0 if timetable.resource[task] >= 0 else NONE


@kernel
def task_before(timetable: Timetable, task: int) -> float:
    other = timetable.previous[timetable.leader[task]] if timetable.resource[task] >= 0 else -1
    return other * 1.0 if other >= 0 else NONE


@kernel
def task_after(timetable: Timetable, task: int) -> float:
    other = timetable.next[timetable.leader[task]] if timetable.resource[task] >= 0 else -1
    return other * 1.0 if other >= 0 else NONE


@kernel
def nothing(timetable: Timetable, task: int) -> float:
    return NONE


@kernel
def first_of_batch(timetable: Timetable, task: int) -> int:
    return timetable.leader[task] if timetable.resource[task] >= 0 else -1


@kernel
def next_of_batch(timetable: Timetable, task: int) -> int:
    return timetable.mate[task]


@kernel
def first_task(timetable: Timetable, resource: int) -> int:
    return timetable.first[resource]


@kernel
def next_task(timetable: Timetable, task: int) -> int:
    return timetable.mate[task] if timetable.mate[task] >= 0 else timetable.next[timetable.leader[task]]


@kernel
def itself(timetable: Timetable, task: int) -> int:
    return task


@kernel
def task_count(timetable: Timetable, resource: int) -> float:
    return timetable.count[resource] * 1.0


@kernel
def complete(timetable: Timetable, resource: int) -> float:
    return timetable.finish[resource]


@kernel
def preptime(timetable: Timetable, resource: int) -> float:
    return timetable.prep[resource]


@kernel
def busytime(timetable: Timetable, resource: int) -> float:
    return timetable.busy[resource]


@kernel
def busy_beside(timetable: Timetable, resource: int) -> float:
    return busy_between(timetable, resource, -INF, INF)


@kernel
def busy_between(timetable: Timetable, resource: int, since: float, until: float) -> float:
    """The time in which at least one task is being worked on."""
    total, task = 0.0, timetable.first[resource]
    while task >= 0 and timetable.start[task] < until:
        if timetable.end[task] > since:
            begins, since = max(since, timetable.start[task]), timetable.end[task]
            total += open_time(timetable.closed, resource, begins, min(until, since))
        task = timetable.next[task]
    return total


@kernel
def reloads(timetable: Timetable, resource: int) -> float:
    total, task = 0.0, timetable.first[resource]
    while task >= 0:
        total += timetable.reloaded[task]
        task = timetable.next[task]
    return total


@kernel
def previous_delta(timetable: Timetable, resource: int) -> float:
    return timetable.committed[resource]


@kernel
def makespan(timetable: Timetable) -> float:
    return timetable.latest - timetable.start_time


@kernel
def row_for(timetable: Timetable, task: int, declared: float) -> float:
    needs = timetable.needs
    need = needs.declared[int(declared)]
    if timetable.resource[task] < 0 or not rows_held(needs, task, need, timetable.resource[task]):
        return NONE
    lane = timetable.rows[task * needs.slots + needs.slot[need]]
    return (lane - needs.lane[need]) * 1.0 if lane >= 0 else NONE


@kernel
def first_slot(timetable: Timetable, row: int, declared: float) -> int:
    return timetable.first_slot[timetable.needs.lane[timetable.needs.declared[int(declared)]] + row]


@kernel
def next_slot(timetable: Timetable, slot: int) -> int:
    """The first slot of the row's next task: one task may hold a row for two needs in turn."""
    task = task_of_slot(timetable, slot)
    while slot >= 0 and task_of_slot(timetable, slot) == task:
        slot = timetable.next_slot[slot]
    return slot


@kernel
def task_of_slot(timetable: Timetable, slot: int) -> int:
    return slot // timetable.needs.slots


@kernel
def row_busy(timetable: Timetable, row: int, declared: float, since: float, until: float) -> float:
    needs, total, slot = timetable.needs, 0.0, first_slot(timetable, row, declared)
    while slot >= 0:
        task, during = task_of_slot(timetable, slot), 0
        for need in range(needs.count):
            if 0 <= slot - task * needs.slots - needs.slot[need] < needs.width[need]:
                during = needs.during[need]
        for phase in range(3):
            if (during >> phase) & 1:
                begins, ends = edge_of(timetable, task, phase), edge_of(timetable, task, phase + 1)
                total += open_time(timetable.closed, timetable.resource[task], max(since, begins), min(until, ends))
        slot = timetable.next_slot[slot]
    return total


def timetable_reads(multitasking: int, *, has_resources: bool) -> dict[str, Callable[..., Any] | Chain]:
    """By the names in `Read` nodes."""
    return {
        "start": start,
        "end": end,
        "setup_start": setup_start,
        "wrapup_end": wrapup_end,
        "assigned": assigned,
        "resourcefor": resource_for if has_resources else nothing,
        "task_before": task_before if has_resources else nothing,
        "task_after": task_after if has_resources else nothing,
        "groupfor": Chain(first_of_batch, next_of_batch, itself),
        "tasksfor": Chain(first_task, next_task, itself, task_count),
        "complete": complete,
        "preptime": preptime,
        "busytime": busy_beside if multitasking == UNGROUPED else busytime,
        "busy_between": busy_between,
        "reloads": reloads,
        "previousdelta": previous_delta,
        "makespan": makespan,
        "row_for": row_for,
        "row_tasks": Chain(first_slot, next_slot, task_of_slot),
        "row_busy": row_busy,
    }
