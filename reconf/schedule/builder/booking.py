"""Writes a spot into the timetable, and takes the latest one out again."""

from reconf.native import kernel
from reconf.schedule.builder.needs import hold
from reconf.schedule.builder.state import UNDO_SIZE, Builder, Spot, shop_floor
from reconf.schedule.rules import ONE_AT_A_TIME, SETUP, TASK, UNGROUPED, WRAPUP, tabled_value
from reconf.schedule.timetable import find_latest


@kernel(inline=True)
def book(builder: Builder, task: int, spot: Spot) -> None:
    timetable, undo, resource = builder.timetable, builder.undo, spot.resource
    k = task * UNDO_SIZE
    undo[k], undo[k + 1], undo[k + 2] = timetable.finish[resource], timetable.prep[resource], timetable.busy[resource]
    undo[k + 3], undo[k + 4] = timetable.latest, timetable.committed[resource]
    timetable.resource[task], timetable.reloaded[task] = resource, int(spot.reload)
    timetable.start[task], timetable.end[task] = spot.start, spot.end
    timetable.setup_start[task], timetable.wrapup_end[task] = spot.setup_start, spot.wrapup_end
    timetable.setup[task], timetable.wrapup[task] = spot.setup, spot.wrapup
    timetable.count[resource] += 1
    if spot.leader >= 0:
        timetable.leader[task], timetable.mate[task] = spot.leader, timetable.mate[spot.leader]
        timetable.mate[spot.leader] = task
    else:
        _insert(builder, task, spot)
    if builder.rules.dimensions or shop_floor(builder):
        for slot in range(len(spot.rows)):
            timetable.rows[task * len(spot.rows) + slot] = spot.rows[slot]
        _account(builder, task, 1.0)


@kernel(inline=True)
def _insert(builder: Builder, task: int, spot: Spot) -> None:
    timetable, resource, previous, following = builder.timetable, spot.resource, spot.previous, spot.next
    timetable.leader[task], timetable.mate[task] = task, -1
    _join(builder, resource, previous, task)
    _join(builder, resource, task, following)
    timetable.busy[resource] += spot.duration
    finish = max(timetable.finish[resource], spot.wrapup_end)
    if builder.traits.neighbours:
        timetable.prep[resource] += spot.setup + spot.wrapup
        if builder.rules.multitasking != UNGROUPED:
            _change_neighbours(builder, task, spot)
            finish = timetable.wrapup_end[timetable.last[resource]]
    sooner = finish < timetable.finish[resource] == timetable.latest
    timetable.finish[resource], timetable.latest = finish, max(timetable.latest, finish)
    if sooner:
        find_latest(timetable)


@kernel
def _change_neighbours(builder: Builder, task: int, spot: Spot) -> None:
    timetable, undo, k = builder.timetable, builder.undo, task * UNDO_SIZE
    if spot.previous >= 0:
        undo[k + 5], undo[k + 6] = timetable.wrapup[spot.previous], timetable.wrapup_end[spot.previous]
        timetable.prep[spot.resource] += spot.previous_wrapup - undo[k + 5]
        set_wrapup(builder, spot.previous, spot.previous_wrapup, spot.previous_end)
    if spot.next >= 0:
        undo[k + 7], undo[k + 8] = timetable.setup[spot.next], timetable.setup_start[spot.next]
        timetable.prep[spot.resource] += spot.next_setup - undo[k + 7]
        set_setup(builder, spot.next, spot.next_setup, spot.next_start)


@kernel
def unbook(builder: Builder, task: int) -> None:
    timetable, undo, resource = builder.timetable, builder.undo, builder.timetable.resource[task]
    k = task * UNDO_SIZE
    if builder.rules.dimensions or shop_floor(builder):
        _account(builder, task, -1.0)
    if timetable.leader[task] != task:
        timetable.mate[timetable.leader[task]] = timetable.mate[task]
    else:
        previous, following = timetable.previous[task], timetable.next[task]
        _join(builder, resource, previous, following)
        if builder.traits.neighbours and builder.rules.multitasking != UNGROUPED:
            if previous >= 0:
                set_wrapup(builder, previous, undo[k + 5], undo[k + 6])
            if following >= 0:
                set_setup(builder, following, undo[k + 7], undo[k + 8])
    timetable.finish[resource], timetable.prep[resource], timetable.busy[resource] = undo[k], undo[k + 1], undo[k + 2]
    timetable.latest, timetable.committed[resource] = undo[k + 3], undo[k + 4]
    timetable.count[resource] -= 1
    timetable.resource[task] = -1


@kernel(inline=True)
def _join(builder: Builder, resource: int, previous: int, following: int) -> None:
    timetable = builder.timetable
    if previous >= 0:
        timetable.next[previous] = following
    else:
        timetable.first[resource] = following
    if following >= 0:
        timetable.previous[following] = previous
    else:
        timetable.last[resource] = previous


@kernel
def set_wrapup(builder: Builder, task: int, wrapup: float, end: float) -> None:
    held = shop_floor(builder) and builder.traits.edge_needs and end != builder.timetable.wrapup_end[task]
    if held:
        hold(builder, task, WRAPUP, -1.0)
    builder.timetable.wrapup[task], builder.timetable.wrapup_end[task] = wrapup, end
    if held:
        hold(builder, task, WRAPUP, 1.0)


@kernel
def set_setup(builder: Builder, task: int, setup: float, start: float) -> None:
    held = shop_floor(builder) and builder.traits.edge_needs and start != builder.timetable.setup_start[task]
    if held:
        hold(builder, task, SETUP, -1.0)
    builder.timetable.setup[task], builder.timetable.setup_start[task] = setup, start
    if held:
        hold(builder, task, SETUP, 1.0)


@kernel
def _account(builder: Builder, task: int, sign: float) -> None:
    """Adds a placed task to the loads, lanes and rows, or with sign -1 takes it off."""
    rules, resource = builder.rules, builder.timetable.resource[task]
    if rules.multitasking == ONE_AT_A_TIME:
        for dimension in range(rules.dimensions):
            load = tabled_value(rules.load, task, dimension, resource)
            builder.used[resource * rules.dimensions + dimension] += sign * load
    if builder.traits.lanes:
        hold(builder, task, SETUP | TASK | WRAPUP, sign)
    if builder.traits.lists_rows:
        for slot in range(task * rules.needs.slots, (task + 1) * rules.needs.slots):
            if builder.timetable.rows[slot] >= 0:
                _list_slot(builder, slot, sign > 0.0)


@kernel
def _list_slot(builder: Builder, slot: int, add: bool) -> None:
    timetable, slots = builder.timetable, builder.rules.needs.slots
    lane, start = timetable.rows[slot], timetable.start[slot // slots]
    before, after = -1, timetable.first_slot[lane]
    while after >= 0 and (timetable.start[after // slots] <= start if add else after != slot):
        before, after = after, timetable.next_slot[after]
    if add:
        timetable.next_slot[slot] = after
    if before >= 0:
        timetable.next_slot[before] = slot if add else timetable.next_slot[slot]
    else:
        timetable.first_slot[lane] = slot if add else timetable.next_slot[slot]
