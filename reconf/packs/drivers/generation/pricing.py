"""Column generation, for timetables with more legal shifts than can be kept.

Rounds of finding shifts alternate with rounds of pricing the pieces. Then the surest shifts are taken, a few at a
time, and shifts are found for what they leave: those that fit together are seldom the ones that look best alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from reconf.native import Random, floats
from reconf.packs.drivers.covering.cover import Cover, Flags, Indexes
from reconf.packs.drivers.covering.prices import Relaxation
from reconf.packs.drivers.covering.steps import Steps
from reconf.packs.drivers.covering.tree import surest
from reconf.packs.drivers.generation.reshaping import Reshaper
from reconf.packs.drivers.generation.rulebook import Rulebook
from reconf.packs.drivers.work import Pieces

ROUNDS = 40  # the most before any shift is taken
PATIENCE = 4  # rounds in which the bound has not moved
STRIDE = 0.05
MOVES = 300  # around each piece in a round
SEEDING = (100, 2_000, 20_000)  # moves around a piece that still has no legal shift, in each attempt
MOST_SEEDING = 20_000_000  # moves in one attempt
WARMTH = 0.3  # the temperature of reshaping, in mean prices
BOLDNESS = 0.05


class Pool:
    """The shifts found so far. In `cover`, they come after one for each piece that stands for leaving it out."""

    def __init__(self, rulebook: Rulebook, random: Random) -> None:
        self.shifts: dict[Pieces, float] = {}
        self.taken: list[Pieces] = []
        self._reshaper, self._random = Reshaper(rulebook, random), np.random.default_rng(random.state)
        self._exact, self._native = np.array(rulebook.work.exactly_once, np.bool_), rulebook.native
        self._listed: list[Pieces] = [(piece,) for piece in range(len(self._exact))]
        self._root_prices = floats(len(self._exact))

    def seed(self, anchors: list[int], nearest: dict[int, Pieces]) -> Steps[None]:
        """Finds a legal shift for each of these pieces. Those that stay without are left in `nearest`."""
        nearest |= {anchor: (anchor,) for anchor in anchors}
        for moves in SEEDING:
            moves = min(moves, MOST_SEEDING // max(1, len(nearest)))
            for anchor in list(nearest):
                if anchor in nearest:
                    find = self._reshaper.around(anchor, nearest[anchor], moves)
                    nearest[anchor] = find.pieces
                    if find.cost < math.inf:
                        self.shifts[find.pieces] = find.cost
                        for piece in find.pieces:
                            nearest.pop(piece, None)
                    yield moves

    def grow(self, used: Callable[[], float]) -> Steps[None]:
        """`used` is the share of its time that has gone."""
        relaxation, done = self._first_relaxation(), np.zeros(len(self._exact), np.bool_)
        bounds = [math.inf] * PATIENCE
        while len(bounds) < PATIENCE + ROUNDS and used() < 0.5:
            relaxation = yield from self._round(relaxation, done)
            self._root_prices = relaxation.prices
            bounds.append(relaxation.bound)
            if abs(bounds[-1 - PATIENCE] - bounds[-1]) < 3e-4 * bounds[-1]:
                break
        began = used()
        while True:
            # Behind time, more shifts are taken at once.
            cover, left = relaxation.cover, 1 - float(done.mean())
            behind = left > 1 - (used() - began) / max(0.9 - began, 1e-9)
            boldness = max(BOLDNESS, BOLDNESS / (3 * left)) * (4 if behind else 1)
            taken = surest(relaxation, np.arange(cover.shifts), boldness, self._random)
            self.taken += [self._listed[shift] for shift in cover.shift_ids[taken].tolist() if shift >= len(done)]
            covered = cover.times_covered(taken) > 0
            done[cover.piece_ids[covered]] = True
            if done.all():
                return
            relaxation = relaxation.within(cover.part(done=covered))
            yield from relaxation.climb(60)
            relaxation = yield from self._round(relaxation, done)

    def most_promising(self, most: int) -> dict[Pieces, float]:
        """The shifts taken, the best of each piece, and then the best of all."""
        if len(self.shifts) <= most:
            return self.shifts
        listed = list(self.shifts)
        cover = Cover.of(listed, list(self.shifts.values()), self._exact, native=self._native)
        reduced, leaders = cover.ranked(self._root_prices, 3)
        rank = np.full(cover.shifts + 1, 3)
        for place in (2, 1, 0):
            rank[leaders[:, place]] = place
        ranked = [listed[shift] for shift in np.lexsort((reduced, rank[:-1])).tolist()]
        # Cutting the number down must not leave a piece without a shift.
        covered = {piece for shift in self.taken for piece in shift}
        needed = [
            listed[best] for piece, best in enumerate(leaders[:, 0].tolist()) if best >= 0 and piece not in covered
        ]
        kept = list(dict.fromkeys([*self.taken, *needed]))
        return {shift: self.shifts[shift] for shift in list(dict.fromkeys(kept + ranked))[: max(most, len(kept))]}

    def _first_relaxation(self) -> Relaxation:
        penalty = 3 * max(self.shifts.values(), default=0.0) or 1.0
        costs = [penalty] * len(self._listed) + list(self.shifts.values())
        self._listed += self.shifts
        return Relaxation.cold(Cover.of(self._listed, costs, self._exact, native=self._native))

    def _round(self, relaxation: Relaxation, done: Flags) -> Steps[Relaxation]:
        cover, reshaper = relaxation.cover, self._reshaper
        reshaper.prices[:] = np.where(self._exact, -math.inf, 0.0)
        reshaper.prices[cover.piece_ids] = relaxation.prices
        temperature, known = WARMTH * float(np.abs(relaxation.prices).mean()), len(self._listed)
        for anchor, start in zip(cover.piece_ids.tolist(), self._starts(relaxation).tolist(), strict=True):
            find = reshaper.around(anchor, self._listed[start], MOVES, temperature)
            if find.cost < math.inf and find.pieces not in self.shifts:
                self.shifts[find.pieces] = find.cost
                self._listed.append(find.pieces)
            if anchor % 8 == 0:
                yield 8 * MOVES
        found = self._listed[known:]
        fresh = Cover.of(found, [self.shifts[shift] for shift in found], self._exact, native=self._native)
        cover = cover.joined(fresh.part(done=done), known)
        fractions = np.append(relaxation.fractions, floats(cover.shifts - len(relaxation.fractions)))
        relaxation = Relaxation(cover, relaxation.prices, fractions, STRIDE)
        yield from relaxation.climb(50)
        yield from relaxation.climb(70, 0.05)
        return relaxation

    def _starts(self, relaxation: Relaxation) -> Indexes:
        """For each piece, one of its best shifts."""
        leaders = relaxation.cover.ranked(relaxation.prices, 3)[1]
        drawn = leaders[np.arange(len(leaders)), self._random.integers(0, 3, len(leaders))]
        return relaxation.cover.shift_ids[np.where(drawn < len(self._exact), leaders[:, 0], drawn)]
