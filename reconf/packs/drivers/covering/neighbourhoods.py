"""Which shifts of a cover to give up together."""

from __future__ import annotations

import numpy as np

from reconf.packs.drivers.covering.cover import Flags, Indexes
from reconf.packs.drivers.covering.prices import Relaxation

LINKS = 8  # promising shifts of each piece


class Neighbourhoods:
    """Grows a group from wasteful shifts, along the promising shifts that would take pieces from several of them."""

    def __init__(self, root: Relaxation, random: np.random.Generator) -> None:
        self._cover, self._prices, self._random = root.cover, root.prices, random
        self._links = root.cover.ranked(root.prices, LINKS)[1]

    def around(self, shifts: Indexes, size: float, scatter: float) -> Flags:
        """Marks shifts that hold about `size` pieces. `scatter` is how often the group starts again elsewhere."""
        cover = self._cover
        if size >= cover.pieces:
            return np.ones(len(shifts), np.bool_)
        lists = [cover.pieces_of(shift) for shift in shifts.tolist()]
        owner = np.empty(cover.pieces, np.int64)
        owner[np.concatenate(lists)] = np.repeat(np.arange(len(lists)), cover.lengths[shifts])
        seeds = iter(self._by_waste(shifts, np.concatenate(lists)).tolist())
        freed, pieces = np.zeros(len(shifts), np.bool_), list[int]()
        for _ in range(4 * cover.pieces):
            if len(pieces) >= size:
                break
            which, rank, jump = self._random.random(3).tolist()
            link = self._links[pieces[int(which * len(pieces))], int(rank * LINKS)] if pieces else -1
            for position in [next(seeds, 0)] if link < 0 or jump < scatter else owner[cover.pieces_of(link)].tolist():
                if not freed[position]:
                    freed[position] = True
                    pieces += lists[position].tolist()
        return freed

    def _by_waste(self, shifts: Indexes, pieces: Indexes) -> Indexes:
        """The positions of the shifts in a random order, which favours those that cost more than they are worth."""
        lengths = self._cover.lengths[shifts]
        shares = self._prices / np.bincount(pieces)
        waste = np.maximum(self._cover.cost[shifts] - np.add.reduceat(shares[pieces], np.cumsum(lengths) - lengths), 0)
        waste += 0.1 * waste.mean() + 1e-12
        return np.argsort(self._random.exponential(size=len(shifts)) / waste, kind="stable")
