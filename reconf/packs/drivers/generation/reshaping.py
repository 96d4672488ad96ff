"""Looks for the best shift around one piece, by cutting runs of pieces out of a shift and putting others in.

The rules are asked only about whole shifts, so they may be of any form. While a shift is not legal, the search goes by
how many rules it breaks; once it is, by its cost less the prices of its pieces.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from reconf.native import Bundle, Floats, Ints, Random, Routine, below, chance, floats, ints, kernel, uniform
from reconf.packs.drivers.generation.rulebook import Rulebook
from reconf.packs.drivers.generation.trial import Trial, has_hope, leads_to, measure, price
from reconf.packs.drivers.work import Pieces

BROKEN = 1e200  # the energy of each broken rule
DRAWS = 6  # for a piece that fits beside another


class Direction(Bundle):
    """Forward in time, or backward."""

    forward: bool
    order: Ints  # all pieces, in the order in which they are met
    beyond: Ints  # for each piece, the first position there that lies past it
    onward: Ints  # the piece that continues its spell, or -1


class Reshaping(Bundle):
    trial: Trial
    random: Random
    ahead: Direction
    behind: Direction
    prices: Floats  # minus infinity for a piece that must not be used
    temperature: float = 0.0
    current: Ints
    size: int = 0
    run: Ints
    best: Ints
    best_size: int = 0
    best_energy: float = 0.0
    best_cost: float = 0.0
    cost: float = 0.0  # of the shift last tried


@kernel(inline=True)
def _fits(trial: Trial, way: Direction, near: int, far: int) -> bool:
    """Either may be -1, for the edge of the shift."""
    if near < 0 or far < 0:
        return True
    return leads_to(trial, near, far) if way.forward else leads_to(trial, far, near)


@kernel
def _draw(state: Reshaping, way: Direction, near: int) -> int:
    """A piece for another spell beside `near`, mostly one that is close in time; or -1."""
    left = len(way.order) - way.beyond[near]
    for _ in range(DRAWS if left else 0):
        share = uniform(state.random)
        reach = left if chance(state.random, 0.15) else min(left, len(way.order) // 4 + 4)
        piece = way.order[way.beyond[near] + int(share * share * reach)]
        if state.prices[piece] > -math.inf and _fits(state.trial, way, near, piece):
            return piece
    return -1


@kernel
def _fill(state: Reshaping, way: Direction, near: int, far: int) -> int:
    """Puts pieces of one spell in `run`, to go between two others. Gives their number, or -1 if nothing fits."""
    random, trial, count, fitting = state.random, state.trial, 0, 0
    staying = chance(random, 0.4)
    piece = way.onward[near] if staying else _draw(state, way, near)
    wanted = 1 + below(random, 2 if staying and chance(random, 0.7) else state.size + 2)
    while piece >= 0 and count < wanted and state.prices[piece] > -math.inf and not trial.failed:
        state.run[count] = piece
        count += 1
        if _fits(trial, way, piece, far):
            fitting = count
        piece = way.onward[piece]
    return fitting if fitting else -1


@kernel
def _spell_end(state: Reshaping, position: int) -> int:
    """The position after the last piece of the spell at this one."""
    while position + 1 < state.size and state.trial.following[state.current[position]] == state.current[position + 1]:
        position += 1
    return min(position + 1, state.size)


@kernel
def _cut(state: Reshaping) -> tuple[int, int]:
    """The first position to take out, and the one after the last."""
    random, size = state.random, state.size
    low = below(random, size + 1)
    kind = below(random, 10)
    if kind < 4:
        low = _spell_end(state, low - 1) if low else 0
    if kind in (0, 1):
        return low, low
    if kind in (2, 4, 5):
        return low, _spell_end(state, low)
    if kind in (3, 6):
        return low, min(size, low + 1)
    if kind == 7:
        return low, size
    return (0, low) if kind == 8 else (low, low + below(random, size - low + 1))


@kernel
def _propose(state: Reshaping) -> bool:
    """Puts a neighbour of the current shift on trial, if it finds one."""
    trial, current, pieces = state.trial, state.current, state.trial.shift.pieces
    low, high = _cut(state)
    before, after = current[low - 1] if low else -1, current[high] if high < state.size else -1
    forward = after < 0 or (before >= 0 and chance(state.random, 0.5))
    if before < 0 and after < 0:
        return False
    if high > low and chance(state.random, 0.25):
        count = 0 if _fits(trial, state.ahead, before, after) else -1
    else:
        count = _fill(state, state.ahead, before, after) if forward else _fill(state, state.behind, after, before)
    if count < 0 or trial.failed:
        return False
    for position in range(low):
        pieces[position] = current[position]
    for position in range(count):
        pieces[low + position] = state.run[position if forward else count - 1 - position]
    for position in range(high, state.size):
        pieces[low + count + position - high] = current[position]
    trial.shift.size = low + count + state.size - high
    return True


@kernel
def _energy(state: Reshaping, anchor: int, lawless: bool) -> float:
    """That of the shift on trial. Only while the search is `lawless` is it worth counting broken rules."""
    trial, shift, worth, anchored = state.trial, state.trial.shift, 0.0, False
    for position in range(shift.size):
        worth += state.prices[shift.pieces[position]]
        anchored = anchored or shift.pieces[position] == anchor
    if not anchored:
        return math.inf
    measure(trial)
    state.cost = price(trial)
    if state.cost < math.inf or not lawless or trial.failed:
        return state.cost - worth
    broken = trial.broken(0, 0, 0)
    return BROKEN * ((broken if broken >= 1.0 else 1.0) + (0.0 if has_hope(trial) else 0.5))


@kernel
def reshape(state: Reshaping, anchor: int, moves: int) -> None:
    """Starts from the shift on trial. The best is another one, if any other is legal or nearer to it."""
    shift, energy, first = state.trial.shift, math.inf, math.inf
    for move in range(moves + 1):
        if state.trial.failed:
            return
        if move and not _propose(state):
            continue
        tried = _energy(state, anchor, energy >= BROKEN)
        if tried > energy and tried > energy - state.temperature * math.log(uniform(state.random)):
            continue
        energy, state.size = tried, shift.size
        for position in range(shift.size):
            state.current[position] = shift.pieces[position]
        known = move > 0 and tried == first and first < BROKEN
        if move == 0:
            first, state.best_energy = tried, math.inf
        if not known and (tried < state.best_energy or (tried == state.best_energy and shift.size < state.best_size)):
            state.best_size, state.best_cost = shift.size, state.cost
            state.best_energy = BROKEN if move == 0 and tried < BROKEN else tried
            for position in range(shift.size):
                state.best[position] = shift.pieces[position]


class Find(NamedTuple):
    pieces: Pieces
    cost: float  # infinite if it is only the nearest to a legal shift


class Reshaper:
    def __init__(self, rulebook: Rulebook, random: Random) -> None:
        trial, count = rulebook.trial, len(rulebook.by_start)
        following, by_end = np.asarray(trial.following), np.argsort(-rulebook.end, kind="stable")
        preceding = ints(count, -1)
        preceding[following[following >= 0]] = np.flatnonzero(following >= 0)
        earlier = np.searchsorted(-rulebook.end[by_end], -rulebook.start - 2e-9 * np.maximum(1, abs(rulebook.start)))
        self._rulebook, self._best, self.prices = rulebook, ints(count), floats(count)
        self._state = Reshaping(
            trial=trial,
            random=random,
            ahead=Direction(forward=True, order=rulebook.by_start, beyond=rulebook.later, onward=following),
            behind=Direction(forward=False, order=by_end, beyond=earlier, onward=preceding),
            prices=self.prices,
            current=ints(count),
            run=ints(count),
            best=self._best,
        )
        self._reshape = Routine.of(reshape, self._state, native=rulebook.native)

    def around(self, anchor: int, start: Pieces, moves: int, temperature: float = 0.0) -> Find:
        state = self._state
        for position, piece in enumerate(start):
            state.trial.shift.pieces[position] = piece
        state.trial.shift.size, state.temperature = len(start), temperature
        self._reshape(anchor, moves)
        self._rulebook.check()
        return Find(tuple(self._best[: state.best_size].tolist()), state.best_cost)
