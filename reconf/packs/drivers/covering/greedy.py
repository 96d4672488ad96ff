"""A first cover, in one pass."""

from __future__ import annotations

import numpy as np

from reconf.native import Bundle, Floats, Ints, Routine, ints, kernel
from reconf.packs.drivers.covering.cover import Cover, Indexes, Lists


class Greed(Bundle):
    shifts: Lists
    holders: Lists
    cost: Floats
    exact: Ints
    order: Ints
    covered: Ints
    taken: Ints


@kernel
def take_greedily(greed: Greed) -> None:
    starts, items = greed.shifts.starts, greed.shifts.items
    for position in range(len(greed.order)):
        piece, best, best_gain = greed.order[position], -1, 0
        for h in range(greed.holders.starts[piece], 0 if greed.covered[piece] else greed.holders.starts[piece + 1]):
            shift, gain = greed.holders.items[h], 0
            for k in range(starts[shift], starts[shift + 1]):
                gain += 1 if not greed.covered[items[k]] else -len(greed.order) * greed.exact[items[k]]
            if gain > 0 and (best < 0 or greed.cost[shift] * best_gain < greed.cost[best] * gain):
                best, best_gain = shift, gain
        if best >= 0:
            greed.taken[best] = 1
            for k in range(starts[best], starts[best + 1]):
                greed.covered[items[k]] = 1


def greedy(cover: Cover) -> Indexes:
    """Gives each piece that is still open, those with few shifts first, the shift that costs least a new piece."""
    taken = ints(cover.shifts)
    greed = Greed(
        shifts=cover.by_shift,
        holders=cover.by_piece,
        cost=cover.cost,
        exact=cover.exact,
        order=np.argsort(cover.choices, kind="stable"),
        covered=ints(cover.pieces),
        taken=taken,
    )
    Routine.of(take_greedily, greed, native=cover.native)()
    return cover.trimmed(np.flatnonzero(taken))
