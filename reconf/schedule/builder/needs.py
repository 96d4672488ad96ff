"""Pools and named rows: whether a spot can have them, and holding them once it does."""

from reconf.native import kernel
from reconf.schedule.builder.lanes import room_from, room_until, take
from reconf.schedule.builder.phases import edge_time, phase_work, start_for
from reconf.schedule.builder.state import Builder
from reconf.schedule.rules import INF, SLACK, TASK, UNGROUPED, tabled_value
from reconf.schedule.timetable import edge_of, rows_held
from reconf.schedule.working_time import first_ending_after, open_time


@kernel
def clear_of_lanes(builder: Builder, task: int, forward: bool) -> float:
    """The spot's start if all that it needs is free, with its rows chosen; otherwise the next start worth trying."""
    rules, needs, spot = builder.rules, builder.rules.needs, builder.spot
    if rules.multitasking == UNGROUPED:
        for dimension in range(rules.dimensions):
            lane = needs.load_lane + spot.resource * rules.dimensions + dimension
            start = _clear_of(builder, lane, TASK, tabled_value(rules.load, task, dimension, spot.resource), forward)
            if start != spot.start:
                return start
    for slot in range(needs.slots):
        spot.rows[slot] = -1
    for need in range(needs.count):
        amount = tabled_value(needs.amount, task, need, spot.resource)
        if needs.named[need]:
            start = choose_rows(builder, task, need, int(amount), forward)
        else:
            start = _clear_of(builder, needs.lane[need], needs.during[need], amount, forward)
        if start != spot.start:
            return start
    return spot.start


@kernel
def choose_rows(builder: Builder, task: int, need: int, amount: int, forward: bool) -> float:
    """Fills a need's slots with the first rows that are free, or gives the next start at which one may be."""
    needs, spot = builder.rules.needs, builder.spot
    which = int(tabled_value(needs.choice, task, need, spot.resource))
    first, stop = needs.candidates.first[which], needs.candidates.stop[which]
    never = INF if forward else -INF
    if amount > stop - first:
        return never
    for slot in range(needs.slot[need], needs.slot[need] + amount):
        wanted = _row_of_mates(builder, task, need, slot)
        if wanted < 0:
            wanted = builder.genes.rows[task * needs.slots + slot]
            if wanted >= 0 and not _may_serve(builder, task, need, wanted, which):
                wanted = -1
        nearest = never
        for k in range(first, stop):
            lane = needs.candidates.items[k]
            if (wanted < 0 or lane == wanted) and not _ruled_out(builder, task, need, lane):
                start = _clear_of(builder, lane, needs.during[need], 1.0, forward)
                if start == spot.start:
                    spot.rows[slot] = lane
                    break
                nearest = min(nearest, start) if forward else max(nearest, start)
        if spot.rows[slot] < 0:
            return nearest
    return spot.start


@kernel
def _may_serve(builder: Builder, task: int, need: int, lane: int, which: int) -> bool:
    candidates = builder.rules.needs.candidates
    for k in range(candidates.first[which], candidates.stop[which]):
        if candidates.items[k] == lane:
            return not _ruled_out(builder, task, need, lane)
    return False


@kernel
def _row_of_mates(builder: Builder, task: int, need: int, slot: int) -> int:
    needs, timetable = builder.rules.needs, builder.timetable
    which = task * needs.count + need
    for k in range(needs.same.first[which], needs.same.stop[which]):
        mate = needs.same.items[k]
        if timetable.resource[mate] >= 0 and timetable.rows[mate * needs.slots + slot] >= 0:
            return timetable.rows[mate * needs.slots + slot]
    return -1


@kernel
def _ruled_out(builder: Builder, task: int, need: int, lane: int) -> bool:
    """Whether the task has this row at the same time already, or must not share it."""
    needs, timetable, spot = builder.rules.needs, builder.timetable, builder.spot
    for other in range(need + 1):
        if needs.named[other] and needs.during[other] & needs.during[need]:
            for slot in range(needs.slot[other], needs.slot[other] + rows_held(needs, task, other, spot.resource)):
                if spot.rows[slot] == lane:
                    return True
    which = task * needs.count + need
    for k in range(needs.different.first[which], needs.different.stop[which]):
        rival = needs.different.items[k]
        if timetable.resource[rival] >= 0:
            slot = rival * needs.slots + needs.slot[need]
            for held in range(rows_held(needs, rival, need, timetable.resource[rival])):
                if timetable.rows[slot + held] == lane:
                    return True
    return False


@kernel
def _clear_of(builder: Builder, lane: int, during: int, amount: float, forward: bool) -> float:
    spot, closed = builder.spot, builder.rules.needs.closed
    if amount <= 0.0:
        return spot.start
    for phase in range(3):
        start, end, work = edge_time(spot, phase), edge_time(spot, phase + 1), phase_work(spot, phase)
        if not (during >> phase) & 1 or work <= SLACK:
            continue
        shut = _closure(builder, lane, spot.resource, start, end)
        if forward:
            free = closed.end[shut] if shut >= 0 else room_from(builder.lanes, lane, start, end, amount, work)
        else:
            free = closed.start[shut] if shut >= 0 else room_until(builder.lanes, lane, start, end, amount, work)
        if free != (start if forward else end):
            return start_for(builder, phase if forward else phase + 1, free, forward)
    return spot.start


@kernel
def _closure(builder: Builder, lane: int, resource: int, start: float, end: float) -> int:
    """A closed interval of a lane in which work would go on, or -1. A pause of the resource is no work."""
    closed = builder.rules.needs.closed
    for k in range(first_ending_after(closed, lane, start), closed.stop[lane]):
        if closed.start[k] >= end - SLACK:
            break
        if open_time(builder.rules.closed, resource, max(start, closed.start[k]), min(end, closed.end[k])) > SLACK:
            return k
    return -1


@kernel
def hold(builder: Builder, task: int, phases: int, sign: float) -> bool:
    """Takes (sign 1) or gives back (-1) what a placed task needs in some phases. Sign 0 asks whether it has it."""
    rules, needs, timetable = builder.rules, builder.rules.needs, builder.timetable
    resource = timetable.resource[task]
    fits = True
    if rules.multitasking == UNGROUPED:
        for dimension in range(rules.dimensions):
            lane = needs.load_lane + resource * rules.dimensions + dimension
            load = tabled_value(rules.load, task, dimension, resource)
            fits &= _hold_lane(builder, task, lane, phases & TASK, sign * load)
    for need in range(needs.count):
        during = needs.during[need] & phases
        if timetable.leader[task] != task:
            during &= TASK
        if needs.named[need]:
            slot = task * needs.slots + needs.slot[need]
            for held in range(rows_held(needs, task, need, resource)):
                lane = timetable.rows[slot + held]
                fits &= lane >= 0 and _hold_lane(builder, task, lane, during, sign)
        else:
            amount = tabled_value(needs.amount, task, need, resource)
            fits &= amount <= 0.0 or _hold_lane(builder, task, needs.lane[need], during, sign * amount)
    return fits


@kernel
def _hold_lane(builder: Builder, task: int, lane: int, during: int, amount: float) -> bool:
    for phase in range(3):
        start, end = edge_of(builder.timetable, task, phase), edge_of(builder.timetable, task, phase + 1)
        if not (during >> phase) & 1 or end - start <= SLACK:
            continue
        if amount != 0.0:
            take(builder.lanes, lane, start, end, amount)
        elif (
            room_from(builder.lanes, lane, start, end, 0.0, 0.0) != start
            or _closure(builder, lane, builder.timetable.resource[task], start, end) >= 0
        ):
            return False
    return True
