"""Tasks with a locked start. They are placed first whatever that breaks, and checked when all the rest is in place."""

from reconf.native import kernel
from reconf.schedule.builder.gaps import choose_reload
from reconf.schedule.builder.needs import choose_rows, hold
from reconf.schedule.builder.phases import ahead, pauses, set_start
from reconf.schedule.builder.state import Builder
from reconf.schedule.builder.timing import clear_of_intervals
from reconf.schedule.builder.window import find_window, is_fixed
from reconf.schedule.rules import (
    GROUPED,
    INF,
    PROMISED,
    SETUP,
    SLACK,
    TASK,
    UNGROUPED,
    WRAPUP,
    hook_value,
    tabled_value,
)
from reconf.schedule.timetable import rows_held


@kernel
def fixed_spot(builder: Builder, task: int) -> None:
    """They come by start, so each goes at the end of its resource."""
    rules, timetable, spot = builder.rules, builder.timetable, builder.spot
    start = rules.locked_start[task]
    resource = spot.resource = _free_resource(builder, task)
    last = timetable.last[resource]
    joins = rules.multitasking == GROUPED and last >= 0 and abs(timetable.start[last] - start) <= SLACK
    previous = -1 if rules.multitasking == UNGROUPED else last
    spot.previous, spot.next, spot.leader = last, -1, last if joins else -1
    spot.paused = pauses(builder, last if joins else task)
    spot.duration = _finite(hook_value(rules.duration, last if joins else task, -1, resource))
    spot.setup, spot.reload = hook_value(rules.setup, task, previous, resource), False
    if rules.locked_reload[task] and previous >= 0:
        spot.setup, spot.reload = hook_value(rules.reload, task, previous, resource), True
    elif builder.traits.trips and not rules.started[task]:
        choose_reload(builder, task)
    spot.setup = 0.0 if joins else _finite(spot.setup)
    spot.wrapup = 0.0 if joins else _finite(hook_value(rules.wrapup, task, -1, resource))
    if previous >= 0:
        spot.previous_wrapup = _finite(hook_value(rules.wrapup, previous, task, resource))
        spot.previous_end = ahead(builder, pauses(builder, previous), timetable.end[previous], spot.previous_wrapup)
    set_start(builder, start)
    _fixed_rows(builder, task)


@kernel(inline=True)
def _finite(time: float) -> float:
    return time if 0.0 <= time < INF else 0.0


@kernel
def _free_resource(builder: Builder, task: int) -> int:
    rules, timetable = builder.rules, builder.timetable
    if builder.genes.resource[task] >= 0:
        return builder.genes.resource[task]
    for k in range(rules.capable.first[task], rules.capable.stop[task]):
        if timetable.finish[rules.capable.items[k]] <= rules.locked_start[task] + SLACK:
            return rules.capable.items[k]
    return rules.capable.items[rules.capable.first[task]]


@kernel
def _fixed_rows(builder: Builder, task: int) -> None:
    needs, spot = builder.rules.needs, builder.spot
    for slot in range(needs.slots):
        spot.rows[slot] = -1
    for need in range(needs.count):
        amount, slot = rows_held(needs, task, need, spot.resource), needs.slot[need]
        if amount and needs.locked[task * needs.slots + slot] >= 0:
            for k in range(slot, slot + amount):
                spot.rows[k] = needs.locked[task * needs.slots + k]
        elif amount:
            # Where no row is free the slot stays empty, and the final check counts it.
            choose_rows(builder, task, need, amount, True)


@kernel
def broken_locks(builder: Builder) -> int:
    """How many tasks break a rule that could not be settled when they were placed."""
    rules, broken = builder.rules, 0
    for task in range(rules.tasks):
        if builder.timetable.resource[task] < 0:
            broken += rules.locked[task]
        elif builder.traits.volatile or is_fixed(builder, task):
            broken += int(not _keeps_times(builder, task)) + int(not _keeps_neighbours(builder, task))
            broken += int(not hold(builder, task, SETUP | TASK | WRAPUP, 0.0)) + _broken_ties(builder, task)
    return broken


@kernel
def _keeps_times(builder: Builder, task: int) -> bool:
    rules, timetable, spot, window = builder.rules, builder.timetable, builder.spot, builder.window
    for k in range(rules.links_in.first[task], rules.links_in.stop[task]):
        link = rules.links_in.items[k]
        if rules.link_kind[link] != PROMISED and timetable.resource[rules.link_before[link]] < 0:
            return False
    leader = timetable.leader[task]
    spot.resource, spot.paused = timetable.resource[task], pauses(builder, leader)
    spot.duration = hook_value(rules.duration, leader, -1, spot.resource)
    spot.setup, spot.wrapup = timetable.setup[task], timetable.wrapup[task]
    set_start(builder, timetable.start[task])
    find_window(builder, task, spot.resource)
    if not rules.started[task] and (spot.start < window.earliest - SLACK or spot.setup_start < rules.now - SLACK):
        return False
    return (
        abs(spot.end - timetable.end[task]) <= SLACK
        and spot.start <= min(window.latest, window.ceiling) + SLACK
        and spot.end <= window.deadline + SLACK
        and rules.start_time - SLACK <= spot.setup_start
        and spot.wrapup_end <= rules.end_time + SLACK
        and clear_of_intervals(builder, True) == spot.start
    )


@kernel
def _keeps_neighbours(builder: Builder, task: int) -> bool:
    rules, timetable, resource = builder.rules, builder.timetable, builder.timetable.resource[task]
    if rules.multitasking == UNGROUPED or timetable.leader[task] != task:
        return True
    previous = timetable.previous[task]
    setup = hook_value(rules.reload if timetable.reloaded[task] else rules.setup, task, previous, resource)
    wrapup = hook_value(rules.wrapup, task, timetable.next[task], resource)
    if abs(setup - timetable.setup[task]) > SLACK or abs(wrapup - timetable.wrapup[task]) > SLACK:
        return False
    if previous >= 0 and timetable.wrapup_end[previous] > timetable.setup_start[task] + SLACK:
        return False
    for dimension in range(0 if rules.multitasking == GROUPED else rules.dimensions):
        load, other = 0.0, task
        while other >= 0:
            load += tabled_value(rules.load, other, dimension, resource)
            other = -1 if timetable.reloaded[other] else timetable.previous[other]
        if load > rules.capacity[resource * rules.dimensions + dimension] + SLACK:
            return False
    return True


@kernel
def _broken_ties(builder: Builder, task: int) -> int:
    rules, resource, broken = builder.rules, builder.timetable.resource, 0
    for k in range(rules.same_resource.first[task], rules.same_resource.stop[task]):
        broken += int(resource[rules.same_resource.items[k]] != resource[task])
    for k in range(rules.different_resource.first[task], rules.different_resource.stop[task]):
        broken += int(resource[rules.different_resource.items[k]] == resource[task])
    for k in range(rules.simultaneous.first[task], rules.simultaneous.stop[task]):
        broken += int(resource[rules.simultaneous.items[k]] < 0)
    return broken
