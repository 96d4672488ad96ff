"""Column generation, for timetables with more legal shifts than can be kept.

Rounds of finding shifts alternate with rounds of pricing the pieces. Then the surest shifts are taken, a few at a
time, and shifts are found for what they leave: those that fit together are seldom the ones that look best alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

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
PRECIOUS = 1e12  # the price of such a piece, so that the shifts are full and few of them cover all
WARMTH = 0.3  # the temperature of reshaping, in mean prices
BOLDNESS = 0.05
MOST_MOVES = 15_000_000  # after which no further pass begins
# For each pass, what a rebate leaves of the cheapest shift, in spreads of the cost. See `Improver` for the reason.
FIXED_COSTS = (math.inf, 10.0, 3.0, math.inf, 10.0, 3.0)


class Pool:
    """The shifts found so far. In `cover`, they come after one for each piece that stands for leaving it out."""

    def __init__(self, rulebook: Rulebook, random: Random) -> None:
        self.shifts: dict[Pieces, float] = {}
        self.taken: list[Pieces] = []
        self._reshaper, self._random = Reshaper(rulebook, random), np.random.default_rng(random.state)
        self._exact, self._native = np.array(rulebook.work.exactly_once, np.bool_), rulebook.native
        self._listed: list[Pieces] = [(piece,) for piece in range(len(self._exact))]
        self._root_prices, self._rebate, self._moves = floats(len(self._exact)), 0.0, 0

    def seed(self, anchors: list[int], nearest: dict[int, Pieces]) -> Steps[None]:
        """Finds a legal shift for each of these pieces. Those that stay without are left in `nearest`."""
        nearest |= {anchor: (anchor,) for anchor in anchors}
        self._reshaper.prices[:] = PRECIOUS
        for moves in SEEDING:
            moves = min(moves, MOST_SEEDING // max(1, len(nearest)))
            for anchor in list(nearest):
                if anchor in nearest:
                    find = self._reshaper.around(anchor, nearest[anchor], moves)
                    nearest[anchor] = find.pieces
                    if find.cost < math.inf:
                        self.shifts[find.pieces] = find.cost
                        self._reshaper.prices[list(find.pieces)] = 0.0
                        for piece in find.pieces:
                            nearest.pop(piece, None)
                    yield moves

    def grow(self, most: int, used: Callable[[], float]) -> Steps[None]:
        """`used` is the share of its time that has gone. Further passes fill what room and time the first leaves."""
        self._listed += self.shifts
        best = (math.inf, math.inf)
        for fixed in FIXED_COSTS if self.shifts else ():
            cheapest, dearest = min(self.shifts.values()), max(self.shifts.values())
            self._rebate = max(0.0, cheapest - fixed * (dearest - cheapest)) if dearest > cheapest else 0.0
            costs = [3 * (dearest - self._rebate) or 1.0] * len(self._exact) + self._costs(self.shifts)
            root = Relaxation.cold(Cover.of(self._listed, costs, self._exact, native=self._native))
            if self.taken:
                yield from root.converge(10)
            root = yield from self._settle(root, used)
            self._root_prices = self._root_prices if self.taken else root.prices
            taken = yield from self._dive(root, used, [] if self.taken else self.taken)
            score = -len({piece for shift in taken for piece in shift}), sum(self.shifts[shift] for shift in taken)
            if score < best:
                best, self.taken = score, taken
            if len(self.shifts) > 0.8 * most or self._moves > MOST_MOVES or used() > 0.4:
                return

    def _costs(self, shifts: Iterable[Pieces]) -> list[float]:
        return [max(0.0, self.shifts[shift] - self._rebate) for shift in shifts]

    def _settle(self, relaxation: Relaxation, used: Callable[[], float]) -> Steps[Relaxation]:
        bounds, done = [math.inf] * PATIENCE, np.zeros(len(self._exact), np.bool_)
        while len(bounds) < PATIENCE + ROUNDS and used() < 0.5:
            relaxation = yield from self._round(relaxation, done)
            bounds.append(relaxation.bound)
            if abs(bounds[-1 - PATIENCE] - bounds[-1]) <= 3e-4 * bounds[-1]:
                break
        return relaxation

    def _dive(self, relaxation: Relaxation, used: Callable[[], float], taken: list[Pieces]) -> Steps[list[Pieces]]:
        """Adds to `taken` as it goes. Behind time, it takes more shifts at once."""
        began, done = used(), np.zeros(len(self._exact), np.bool_)
        while True:
            cover, left = relaxation.cover, 1 - float(done.mean())
            behind = left > 1 - (used() - began) / max(0.9 - began, 1e-9)
            boldness = max(BOLDNESS, BOLDNESS / (3 * left)) * (4 if behind else 1)
            sure = surest(relaxation, np.arange(cover.shifts), boldness, self._random)
            taken += [self._listed[shift] for shift in cover.shift_ids[sure].tolist() if shift >= len(done)]
            covered = cover.times_covered(sure) > 0
            done[cover.piece_ids[covered]] = True
            if done.all():
                return taken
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

    def _round(self, relaxation: Relaxation, done: Flags) -> Steps[Relaxation]:
        cover, reshaper = relaxation.cover, self._reshaper
        reshaper.prices[:] = np.where(self._exact, -math.inf, 0.0)
        reshaper.prices[cover.piece_ids] = relaxation.prices
        temperature, known = WARMTH * float(np.abs(relaxation.prices).mean()), len(self._listed)
        moves = min(MOVES, 6 * len(done))
        self._moves += moves * cover.pieces
        for anchor, start in zip(cover.piece_ids.tolist(), self._starts(relaxation).tolist(), strict=True):
            find = reshaper.around(anchor, self._listed[start], moves, temperature)
            if find.cost < math.inf and find.pieces not in self.shifts:
                self.shifts[find.pieces] = find.cost
                self._listed.append(find.pieces)
            if anchor % 8 == 0:
                yield 8 * moves
        found = self._listed[known:]
        fresh = Cover.of(found, self._costs(found), self._exact, native=self._native)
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
