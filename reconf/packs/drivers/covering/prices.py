"""Prices on the pieces, by Lagrangian relaxation. Any prices give a bound, and the best give that of the LP.

They are found by Barahona and Anbil's volume algorithm, which also estimates the LP's fractions. As in Caprara,
Fischetti and Toth's method, it works on a core of promising shifts that is chosen again as the prices move.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reconf.native import Bundle, Floats, Routine, floats, kernel
from reconf.packs.drivers.covering.cover import Cover, Lists, Numbers
from reconf.packs.drivers.covering.steps import STEP, Steps

AIM = 0.05  # steps are sized as if the bound could rise by this share
PATIENCE = 10  # fruitless steps before the stride shortens
COLD_STRIDE, WARM_STRIDE = 0.2, 0.02


class Climb(Bundle):
    shifts: Lists
    cost: Floats
    least: Floats  # each piece's lowest price: 0, or no limit if it must be covered exactly once
    prices: Floats  # the best so far
    fractions: Floats  # a running mean of the relaxed choices
    lack: Floats  # how far the fractions fall short of covering each piece
    trial: Floats
    trial_lack: Floats
    reduced: Floats
    bound: float
    least_scale: float  # keeps the steps from vanishing with the bound
    ceiling: float  # the climb ends above it
    stride: float
    blend: float  # the most weight that one step has in the mean
    fruitless: int = 0


@kernel
def _relax(climb: Climb) -> float:
    """The bound at the trial prices, where every shift that is worth more than it costs is taken."""
    starts, items, trial, lack = climb.shifts.starts, climb.shifts.items, climb.trial, climb.trial_lack
    bound = 0.0
    for piece in range(len(trial)):
        bound += trial[piece]
        lack[piece] = 1.0
    for shift in range(len(climb.cost)):
        reduced = climb.cost[shift]
        for k in range(starts[shift], starts[shift + 1]):
            reduced -= trial[items[k]]
        climb.reduced[shift] = reduced
        if reduced < 0.0:
            bound += reduced
            for k in range(starts[shift], starts[shift + 1]):
                lack[items[k]] -= 1.0
    return bound


@kernel
def _step(climb: Climb) -> bool:
    """Sets the trial prices. False if the fractions leave no direction to go in."""
    prices, lack = climb.prices, climb.lack
    norm = 0.0
    for piece in range(len(prices)):
        if lack[piece] > 0.0 or prices[piece] > climb.least[piece]:
            norm += lack[piece] * lack[piece]
    length = climb.stride * AIM * max(abs(climb.bound), climb.least_scale) / max(norm, 1e-4)
    for piece in range(len(prices)):
        climb.trial[piece] = max(climb.least[piece], prices[piece] + length * lack[piece])
    return norm > 1e-12


@kernel
def _blend(climb: Climb) -> float:
    """Takes the trial into the mean so that the lack shrinks most. Gives how well the two directions agree."""
    lack, fresh = climb.lack, climb.trial_lack
    old = new = both = 0.0
    for piece in range(len(lack)):
        if lack[piece] > 0.0 or climb.prices[piece] > climb.least[piece]:
            old += lack[piece] * lack[piece]
            new += fresh[piece] * fresh[piece]
            both += lack[piece] * fresh[piece]
    share = min(climb.blend, max(climb.blend / 10, (old - both) / max(old + new - 2 * both, 1e-12)))
    for piece in range(len(lack)):
        lack[piece] += share * (fresh[piece] - lack[piece])
    fractions, reduced, rest = climb.fractions, climb.reduced, 1.0 - share
    for shift in range(len(fractions)):
        fractions[shift] = rest * fractions[shift] + (share if reduced[shift] < 0.0 else 0.0)
    return both


@kernel
def _begin(climb: Climb) -> None:
    starts, items = climb.shifts.starts, climb.shifts.items
    climb.bound = _relax(climb)
    for piece in range(len(climb.lack)):
        climb.lack[piece] = 1.0
    for shift in range(len(climb.cost)):
        for k in range(starts[shift], starts[shift + 1]):
            climb.lack[items[k]] -= climb.fractions[shift]


@kernel
def ascend(climb: Climb, steps: int) -> int:
    """Gives how many of the steps it took."""
    if climb.bound == -math.inf:
        _begin(climb)
    for taken in range(steps):
        if climb.bound > climb.ceiling or not _step(climb):
            return taken
        bound = _relax(climb)
        agreement = _blend(climb)
        if bound > climb.bound:
            climb.bound, climb.fruitless = bound, 0
            for piece in range(len(climb.prices)):
                climb.prices[piece] = climb.trial[piece]
            if agreement >= 0.0:
                climb.stride = min(2.0, 1.2 * climb.stride)
        else:
            climb.fruitless += 1
            if climb.fruitless == PATIENCE:
                climb.stride, climb.fruitless = max(1e-6, 0.6 * climb.stride), 0
    return steps


@dataclass
class Relaxation:
    """Where the climb on one problem stands. Every piece of the problem has a shift."""

    cover: Cover
    prices: Numbers
    fractions: Numbers
    stride: float = WARM_STRIDE
    bound: float = -math.inf  # at these prices, over all the shifts

    @classmethod
    def cold(cls, cover: Cover) -> Relaxation:
        """Starts with each piece at the least that any shift charges a piece."""
        prices = floats(cover.pieces, math.inf)
        np.minimum.at(prices, cover.items, np.repeat(cover.cost / cover.lengths, cover.lengths))
        return cls(cover, prices, floats(cover.shifts), COLD_STRIDE, float(prices.sum()))

    def within(self, part: Cover) -> Relaxation:
        """A start for a part of this problem."""
        shifts = np.searchsorted(self.cover.shift_ids, part.shift_ids)
        pieces = np.searchsorted(self.cover.piece_ids, part.piece_ids)
        return Relaxation(part, self.prices[pieces], self.fractions[shifts])

    def climb(self, steps: int, blend: float = 0.1, ceiling: float = math.inf) -> Steps[Numbers]:
        """Takes steps on one core, and gives the reduced costs of all the shifts."""
        cover = part = self.cover
        shifts = np.arange(cover.shifts)
        if cover.shifts > 2 * core_width(cover) * cover.pieces:
            shifts = cover.core(self.prices, core_width(cover), np.flatnonzero(self.fractions > 1e-5))
            part = cover.part(shifts)
            yield 6 * cover.size
        prices, fractions = self.prices.copy(), self.fractions[shifts]
        climb = Climb(
            shifts=part.by_shift,
            cost=part.cost,
            least=np.where(part.exact, -math.inf, 0.0),
            prices=prices,
            fractions=fractions,
            lack=floats(part.pieces),
            trial=prices.copy(),
            trial_lack=floats(part.pieces),
            reduced=floats(part.shifts),
            bound=-math.inf,
            least_scale=float(part.cost.mean()) / 10,
            ceiling=ceiling,
            stride=self.stride,
            blend=blend,
        )
        routine, visits = Routine.of(ascend, climb, native=cover.native), part.size + 4 * (part.shifts + part.pieces)
        while steps:
            wanted = min(steps, 1 + STEP // visits)
            taken = int(routine(wanted))
            steps = steps - taken if taken == wanted else 0
            yield taken * visits
        reduced = cover.ranked(prices)[0]
        self.prices, self.stride, self.fractions = prices, climb.stride, floats(cover.shifts)
        self.fractions[shifts] = fractions
        self.bound = float(prices.sum() + np.minimum(reduced, 0.0).sum())
        return reduced

    def converge(self, rounds: int = 40) -> Steps[None]:
        """Climbs until the bound has all but stopped rising. Whenever it is given up, it holds the best prices."""
        trial, idle = Relaxation(self.cover, self.prices, self.fractions, self.stride), 0
        for number in range(rounds):
            yield from trial.climb(min(100, 20 + 10 * number), max(0.01, 0.1 * 0.88**number))
            idle = idle + 1 if trial.bound <= self.bound + 2e-5 * abs(self.bound) else 0
            self.fractions = trial.fractions
            if trial.bound > self.bound:
                self.prices, self.bound = trial.prices, trial.bound
            if idle >= 4 and trial.bound >= self.bound - 1e-4 * abs(self.bound):
                return


def core_width(cover: Cover) -> int:
    """Shifts for each piece. With too few, pieces that may be covered only once leave a core without any solution."""
    return 100 if cover.exact.any() else 8
