"""Lists every legal shift, piece by piece, and gives up a beginning as soon as the rules leave it no hope."""

from __future__ import annotations

import math

import numpy as np

from reconf.native import Bundle, Floats, Ints, Routine, floats, ints, kernel
from reconf.packs.drivers.covering.steps import Steps
from reconf.packs.drivers.generation.rulebook import Rulebook
from reconf.packs.drivers.generation.trial import Trial, has_hope, leads_to, measure, price
from reconf.packs.drivers.work import Pieces

TRIES = 20_000  # between two looks at the time
MOST_TRIES = 60_000_000  # a few seconds, for rules that let little be ruled out early


class Listing(Bundle):
    trial: Trial
    by_start: Ints
    later: Ints
    next_try: Ints  # for each place in the shift, a position in `by_start`
    depth: int = 0
    found: Ints  # each shift's size, and then its pieces
    costs: Floats
    filled: int = 0
    count: int = 0


@kernel
def _too_late(listing: Listing, piece: int) -> bool:
    """Whether it is hopeless to begin any further spell with this piece or a later one."""
    trial, shift = listing.trial, listing.trial.shift
    shift.size = listing.depth
    measure(trial)
    shift.end, shift.spells, shift.shortest_ended = trial.start[piece], shift.spells + 1.0, shift.shortest_spell
    return not has_hope(trial)


@kernel
def _note(listing: Listing, cost: float) -> None:
    shift = listing.trial.shift
    listing.found[listing.filled], listing.costs[listing.count] = shift.size, cost
    for position in range(shift.size):
        listing.found[listing.filled + 1 + position] = shift.pieces[position]
    listing.filled += 1 + shift.size
    listing.count += 1


@kernel
def _try(listing: Listing, piece: int) -> None:
    trial, shift, depth = listing.trial, listing.trial.shift, listing.depth
    shift.pieces[depth], shift.size = piece, depth + 1
    measure(trial)
    if has_hope(trial):
        cost = price(trial)
        if cost < math.inf:
            _note(listing, cost)
        listing.depth, listing.next_try[depth + 1] = depth + 1, listing.later[piece]
    elif depth and _too_late(listing, piece):
        # Only staying on the vehicle is left, if that is still to come.
        staying = trial.following[shift.pieces[depth - 1]]
        ahead = staying >= 0 and trial.position[staying] >= listing.next_try[depth]
        listing.next_try[depth] = trial.position[staying] if ahead else len(listing.by_start)


@kernel
def list_shifts(listing: Listing, tries: int) -> None:
    """`depth` is -1 when all are listed."""
    trial = listing.trial
    listing.filled = listing.count = 0
    for _ in range(tries):
        depth = listing.depth
        if depth < 0 or trial.failed or listing.filled + depth + 2 > len(listing.found):
            return
        position = listing.next_try[depth]
        if position >= len(listing.by_start):
            listing.depth -= 1
            continue
        listing.next_try[depth] += 1
        piece = listing.by_start[position]
        if depth == 0 or leads_to(trial, trial.shift.pieces[depth - 1], piece):
            _try(listing, piece)


def all_shifts(rulebook: Rulebook, most: int) -> Steps[dict[Pieces, float] | None]:
    """With their costs. None if there are more than `most`, or if listing them takes too long."""
    count = len(rulebook.by_start)
    found, costs = np.empty(10 * TRIES + count + 2, np.int64), floats(TRIES)
    listing = Listing(
        trial=rulebook.trial,
        by_start=rulebook.by_start,
        later=rulebook.later,
        next_try=ints(count + 1),
        found=found,
        costs=costs,
    )
    routine, shifts = Routine.of(list_shifts, listing, native=rulebook.native), dict[Pieces, float]()
    for _ in range(MOST_TRIES // TRIES):
        routine(TRIES)
        rulebook.check()
        flat, at = found[: listing.filled].tolist(), 0
        for cost in costs[: listing.count].tolist():
            shifts[tuple(flat[at + 1 : at + 1 + flat[at]])] = cost
            at += 1 + flat[at]
        if len(shifts) > most:
            return None
        if listing.depth < 0:
            return shifts
        yield TRIES
    return None
