"""Simulated evolution on one schedule: evaluation, selection, mutation and reconstruction."""

from __future__ import annotations

from reconf.native import Bundle, Floats, Ints, Random, below, chance, kernel, uniform
from reconf.packs.drivers.covering.cover import Lists


class Schedule(Bundle):
    shifts: Lists
    holders: Lists  # each piece's coverage list
    cost: Floats
    exact: Ints
    duration: Floats
    order: Ints  # the pieces, shortest coverage list first
    memberships: Floats  # for each shift, one for each criterion
    weights: Floats  # they add up to 1
    random: Random
    leniency: float  # the paper's k of selection
    mutation_rate: float
    shortlist: Ints  # the restricted candidate list
    merits: Floats
    times: Ints  # how often each piece is covered
    chosen: Ints
    leaving: Ints
    count: int = 0
    spent: float = 0.0
    left_out: int = 0


@kernel
def goodness(schedule: Schedule, shift: int, own: int) -> float:
    """The structural coefficient, times the share of the work that no other shift covers.

    `own` is 1 for a shift of the schedule and 0 for a candidate. A candidate that may not join gets -1.
    """
    alone = whole = structure = 0.0
    for k in range(schedule.shifts.starts[shift], schedule.shifts.starts[shift + 1]):
        piece = schedule.shifts.items[k]
        whole += schedule.duration[piece]
        if schedule.times[piece] == own:
            alone += schedule.duration[piece]
        elif schedule.exact[piece]:
            return -1.0
    criteria = len(schedule.weights)
    for criterion in range(criteria):
        structure += schedule.weights[criterion] * schedule.memberships[shift * criteria + criterion]
    return structure * alone / whole


@kernel(inline=True)
def _count(schedule: Schedule, shift: int, change: int) -> None:
    for k in range(schedule.shifts.starts[shift], schedule.shifts.starts[shift + 1]):
        schedule.times[schedule.shifts.items[k]] += change


@kernel
def _shortlist(schedule: Schedule, piece: int) -> int:
    """Lists a piece's best shifts, and gives their number."""
    listed, merits, size = schedule.shortlist, schedule.merits, 0
    for h in range(schedule.holders.starts[piece], schedule.holders.starts[piece + 1]):
        shift = schedule.holders.items[h]
        merit = goodness(schedule, shift, 0)
        if merit >= 0.0 and (size < len(listed) or merit > merits[size - 1]):
            size = min(size + 1, len(listed))
            at = size - 1
            while at > 0 and merit > merits[at - 1]:
                listed[at], merits[at] = listed[at - 1], merits[at - 1]
                at -= 1
            listed[at], merits[at] = shift, merit
    return size


@kernel
def _reconstruct(schedule: Schedule) -> None:
    schedule.left_out, schedule.spent = 0, 0.0
    for position in range(len(schedule.order)):
        piece = schedule.order[position]
        if schedule.times[piece] == 0:
            size = _shortlist(schedule, piece)
            if size:
                shift = schedule.shortlist[below(schedule.random, size)]
                _count(schedule, shift, 1)
                schedule.chosen[schedule.count] = shift
                schedule.count += 1
            else:
                schedule.left_out += 1
    for position in range(schedule.count):
        schedule.spent += schedule.cost[schedule.chosen[position]]


@kernel
def _select(schedule: Schedule) -> None:
    """All shifts are judged before any leaves."""
    needed, kept = uniform(schedule.random) - schedule.leniency, 0
    for position in range(schedule.count):
        unfit = goodness(schedule, schedule.chosen[position], 1) <= needed
        schedule.leaving[position] = int(unfit or chance(schedule.random, schedule.mutation_rate))
    for position in range(schedule.count):
        if schedule.leaving[position]:
            _count(schedule, schedule.chosen[position], -1)
        else:
            schedule.chosen[kept] = schedule.chosen[position]
            kept += 1
    schedule.count = kept


@kernel
def evolve(schedule: Schedule, selecting: int) -> None:
    """Completes the chosen shifts to a schedule; if `selecting`, after some of them have left."""
    for piece in range(len(schedule.times)):
        schedule.times[piece] = 0
    for position in range(schedule.count):
        _count(schedule, schedule.chosen[position], 1)
    if selecting:
        _select(schedule)
    _reconstruct(schedule)
