"""A shift that is being tried, and the kernels through which compiled formulas read it."""

from __future__ import annotations

import math

from reconf.formula.native import Chain, Output, Reads
from reconf.native import Bundle, Floats, Ints, Routine, kernel
from reconf.search.ranking import differ


class Shift(Bundle):
    pieces: Ints  # the first `size`, in the order of time
    size: int = 0
    openers: Ints  # the piece that opens each spell but the first
    breaks: int = 0
    rest_from: Floats  # by opener: when the transfer to it is over
    end: float = 0.0
    worked: float = 0.0
    spells: float = 0.0
    longest_spell: float = 0.0
    shortest_spell: float = 0.0
    shortest_ended: float = 0.0  # of the spells before the last, which can still grow
    meal_break: float = 0.0


class Trial(Bundle):
    shift: Shift
    start: Floats
    end: Floats
    following: Ints
    position: Ints  # of each piece in the order of time
    transfer: Routine
    legal: Routine
    cost: Routine
    hope: Routine  # 0 only if no shift that begins with this one is legal
    broken: Routine  # how many rules it breaks
    output: Output
    failed: bool = False  # a formula has no answer for this shift


@kernel
def leads_to(trial: Trial, piece: int, after: int) -> bool:
    """Whether a driver can work one piece right after the other."""
    if trial.following[piece] == after:
        return True
    start = trial.start[after]
    if trial.position[after] <= trial.position[piece] or (trial.end[piece] > start and differ(trial.end[piece], start)):
        return False
    ready = trial.end[piece] + trial.transfer(piece, after, 0)
    if trial.output.failed and not trial.failed:
        trial.failed, trial.shift.size = True, 2
        trial.shift.pieces[0], trial.shift.pieces[1] = piece, after
    return ready <= start or (ready < math.inf and not differ(ready, start))


@kernel
def measure(trial: Trial) -> None:
    """The pieces must lead to one another."""
    shift = trial.shift
    last = shift.pieces[0]
    began, worked, longest, shortest, meal, breaks = trial.start[last], 0.0, 0.0, math.inf, 0.0, 0
    for position in range(1, shift.size):
        piece = shift.pieces[position]
        if trial.following[last] != piece:
            length, began = trial.end[last] - began, trial.start[piece]
            worked, longest, shortest = worked + length, max(longest, length), min(shortest, length)
            shift.rest_from[piece] = min(trial.end[last] + trial.transfer(last, piece, 0), began)
            meal = max(meal, began - shift.rest_from[piece])
            shift.openers[breaks] = piece
            breaks += 1
        last = piece
    length = trial.end[last] - began
    shift.end, shift.worked, shift.meal_break = trial.end[last], worked + length, meal
    shift.breaks, shift.spells, shift.longest_spell = breaks, breaks + 1.0, max(longest, length)
    shift.shortest_ended, shift.shortest_spell = shortest, min(shortest, length)


@kernel
def price(trial: Trial) -> float:
    """The cost of the measured shift, which is infinite if it is not legal."""
    cost = trial.cost(0, 0, 0) if trial.legal(0, 0, 0) != 0.0 else math.inf
    if trial.output.failed or not cost >= 0.0:
        trial.failed = True
        return math.inf
    return cost


@kernel
def has_hope(trial: Trial) -> bool:
    """This formula is not the user's, so where it fails it only tells nothing."""
    hope = trial.hope(0, 0, 0)
    trial.output.failed = 0
    return hope != 0.0


@kernel(inline=True)
def _first(shift: Shift) -> float:
    return float(shift.pieces[0])


@kernel(inline=True)
def _last(shift: Shift) -> float:
    return float(shift.pieces[shift.size - 1])


@kernel(inline=True)
def _end(shift: Shift) -> float:
    return shift.end


@kernel(inline=True)
def _worked(shift: Shift) -> float:
    return shift.worked


@kernel(inline=True)
def _spells(shift: Shift) -> float:
    return shift.spells


@kernel(inline=True)
def _longest_spell(shift: Shift) -> float:
    return shift.longest_spell


@kernel(inline=True)
def _shortest_spell(shift: Shift) -> float:
    return shift.shortest_spell


@kernel(inline=True)
def _shortest_ended(shift: Shift) -> float:
    return shift.shortest_ended


@kernel(inline=True)
def _meal_break(shift: Shift) -> float:
    return shift.meal_break


@kernel(inline=True)
def _rest_from(shift: Shift, opener: int) -> float:
    return shift.rest_from[opener]


@kernel(inline=True)
def _first_position(shift: Shift) -> int:
    return 0


@kernel(inline=True)
def _next_position(shift: Shift, position: int) -> int:
    return position + 1 if position + 1 < shift.size else -1


@kernel(inline=True)
def _piece_at(shift: Shift, position: int) -> int:
    return shift.pieces[position]


@kernel(inline=True)
def _first_break(shift: Shift) -> int:
    return 0 if shift.breaks else -1


@kernel(inline=True)
def _next_break(shift: Shift, position: int) -> int:
    return position + 1 if position + 1 < shift.breaks else -1


@kernel(inline=True)
def _opener_at(shift: Shift, position: int) -> int:
    return shift.openers[position]


READS: Reads = {
    "first": _first,
    "last": _last,
    "end": _end,
    "worked": _worked,
    "spells": _spells,
    "longest_spell": _longest_spell,
    "shortest_spell": _shortest_spell,
    "shortest_ended": _shortest_ended,
    "meal_break": _meal_break,
    "rest_from": _rest_from,
    "pieces": Chain(_first_position, _next_position, _piece_at),
    "openers": Chain(_first_break, _next_break, _opener_at),
}
