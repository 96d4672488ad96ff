"""Large neighbourhood search: it gives up some related shifts, and covers their pieces again."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reconf.native import Random
from reconf.packs.drivers.covering.bidding import winners
from reconf.packs.drivers.covering.cover import Cover, Indexes, margin
from reconf.packs.drivers.covering.neighbourhoods import Neighbourhoods
from reconf.packs.drivers.covering.prices import Relaxation, core_width
from reconf.packs.drivers.covering.record import Record
from reconf.packs.drivers.covering.steps import Steps
from reconf.packs.drivers.covering.tree import NODE, Tree

FEWEST_DIVING, FEWEST_BIDDING = 30, 160  # pieces in a neighbourhood
BOLDNESS = 0.05
DEAD_ENDS, EXACT_DEAD_ENDS = 5, 20  # the most in one dive; exact pieces cause many more
SWEEPS = 300  # and one for each piece


class Position:
    """The cover at which a worker stands. It moves to any that costs no more, so that it can cross plateaus."""

    def __init__(self, cover: Cover, record: Record, random: Random) -> None:
        """`cover` has the shifts of the record's problem, and then any that stand for leaving a piece out."""
        self.cover, self.record, self.shifts = cover, record, np.empty(0, np.int64)
        self.bits, self.random = random, np.random.default_rng(random.state)

    @property
    def cost(self) -> float:
        return float(self.cover.cost[self.shifts].sum())

    @property
    def slack(self) -> Indexes:
        return self.shifts[self.shifts >= self.record.cover.shifts]

    def consider(self, shifts: Indexes) -> None:
        shifts = self.cover.trimmed(shifts)
        self.record.note(shifts)
        if self.cover.cost[shifts].sum() <= self.cost + margin(self.cost):
            self.shifts = shifts


class Rebuilder:
    """It is guided by the costs of `root`, which may be the real ones less the same amount for every shift."""

    def __init__(self, position: Position, root: Relaxation) -> None:
        self._position, self._root, self._cover, self._random = position, root, root.cover, position.random
        self._neighbourhoods = Neighbourhoods(root, self._random)
        self._patience = 20

    def dive_afresh(self) -> Steps[None]:
        yield from self._rebuild(self._cover.pieces, self._dive)

    def dive(self) -> Steps[None]:
        yield from self._rebuild(self._size(FEWEST_DIVING), self._dive)

    def bid(self) -> Steps[None]:
        yield from self._rebuild(self._size(FEWEST_BIDDING), self._bid)

    def exhaust(self) -> Steps[bool]:
        """Whether the whole tree holds no better cover. It has twice the patience each time."""
        tree = self._tree(np.empty(0, np.int64), self._better(), 0.0, self._patience)
        self._patience = min(2 * self._patience, 1000)
        yield from tree.explore(self._root)
        return tree.exhaustive

    def _cost(self, shifts: Indexes) -> float:
        return float(self._cover.cost[shifts].sum())

    def _better(self) -> float:
        saving = max(self._position.record.cover.grain, 10 * margin(self._position.cost), 1e-300)
        return self._cost(self._position.shifts) - saving + margin(self._position.cost)

    def _size(self, fewest: int) -> float:
        """As often twice the fewest as four times, and so on up to the whole problem."""
        return float(fewest * max(1.0, 1.3 * self._cover.pieces / fewest) ** self._random.random())

    def _rebuild(self, size: float, complete: Callable[[Indexes, Relaxation], Steps[None]]) -> Steps[None]:
        cover, shifts = self._cover, self._position.shifts
        freed = self._neighbourhoods.around(shifts, size, self._random.random())
        keep, room = shifts[~freed], self._cost(shifts[freed])
        rest = self._root.within(cover.part(done=cover.times_covered(keep) > 0))
        yield NODE + 5 * cover.size
        if not rest.cover.pieces:
            self._position.consider(keep)
            return
        for steps in (40, 60) if len(keep) else ():
            yield from rest.climb(steps, ceiling=room)
        if rest.bound > room + margin(room):
            return
        if rest.cover.shifts > (width := 3 * core_width(cover)) * rest.cover.pieces:
            slack = np.flatnonzero(rest.cover.shift_ids >= self._position.record.cover.shifts)
            rest = rest.within(rest.cover.part(rest.cover.core(rest.prices, width, slack)))
        yield from complete(keep, rest)

    def _tree(self, keep: Indexes, cutoff: float, boldness: float, dead_ends: int) -> Tree:
        def found(shifts: Indexes) -> float:
            self._position.consider(np.append(keep, shifts))
            return self._better() - self._cost(keep)

        return Tree(cutoff - self._cost(keep), found, self._random, boldness, dead_ends)

    def _dive(self, keep: Indexes, rest: Relaxation) -> Steps[None]:
        dead_ends = int(self._random.integers(1, EXACT_DEAD_ENDS if self._cover.exact.any() else DEAD_ENDS))
        yield from self._tree(keep, self._cost(self._position.shifts), BOLDNESS, dead_ends).explore(rest)

    def _bid(self, keep: Indexes, rest: Relaxation) -> Steps[None]:
        taken = yield from winners(rest.cover, rest.prices, SWEEPS + rest.cover.pieces, self._position.bits)
        left = rest.cover.part(done=rest.cover.times_covered(taken) > 0)
        yield from self._dive(np.append(keep, rest.cover.shift_ids[taken]), rest.within(left))
