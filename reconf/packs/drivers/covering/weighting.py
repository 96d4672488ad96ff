"""Row weighting local search, after Gao, Yao, Weise and Li, for pieces that may be covered more than once.

It keeps a choice of shifts that is cheaper than the best cover and so leaves some pieces out. Each step covers one of
those and drops what is then least missed. Pieces grow heavier while they are left out.
"""

from __future__ import annotations

import numpy as np

from reconf.native import Bundle, Floats, Ints, Random, Routine, below, ints, kernel
from reconf.packs.drivers.covering.cover import Cover, Indexes, Lists, Numbers, margin
from reconf.packs.drivers.covering.steps import STEP, Steps


class Walk(Bundle):
    shifts: Lists
    holders: Lists  # the shifts that hold each piece
    cost: Floats
    random: Random
    weight: Floats
    growth: Floats  # what each piece's weight gains in a step
    times: Ints  # how often each piece is covered
    owners: Ints  # the sum of the chosen shifts that cover it, which names the shift when there is one
    stake: Floats  # the weight that a shift alone covers, or would if it were chosen
    changed: Ints  # the step at which it last came or went
    awake: Ints  # whether a piece of it has changed hands since it was dropped
    chosen: Ints
    open: Ints  # the pieces left out
    open_at: Ints
    best: Ints
    chosen_count: int = 0
    open_count: int
    best_count: int = 0
    spent: float = 0.0
    limit: float  # the most that a better cover may cost
    saving: float  # the least by which it must be better
    step: int = 1
    visits: int = 0


@kernel
def _add(walk: Walk, shift: int) -> None:
    holders, gained = walk.holders, walk.stake[shift]
    for k in range(walk.shifts.starts[shift], walk.shifts.starts[shift + 1]):
        piece = walk.shifts.items[k]
        weight = walk.weight[piece]
        if walk.times[piece] == 1:
            walk.stake[walk.owners[piece]] -= weight
        elif walk.times[piece] == 0:
            walk.open_count -= 1
            last = walk.open[walk.open_count]
            walk.open[walk.open_at[piece]], walk.open_at[last] = last, walk.open_at[piece]
            for h in range(holders.starts[piece], holders.starts[piece + 1]):
                walk.stake[holders.items[h]] -= weight
                walk.awake[holders.items[h]] = 1
            walk.visits += holders.starts[piece + 1] - holders.starts[piece]
        walk.times[piece] += 1
        walk.owners[piece] += shift
    walk.stake[shift], walk.changed[shift] = gained, walk.step
    walk.chosen[walk.chosen_count] = shift
    walk.chosen_count += 1
    walk.spent += walk.cost[shift]


@kernel
def _drop(walk: Walk, position: int) -> None:
    holders, shift = walk.holders, walk.chosen[position]
    lost = walk.stake[shift]
    for k in range(walk.shifts.starts[shift], walk.shifts.starts[shift + 1]):
        piece = walk.shifts.items[k]
        weight = walk.weight[piece]
        walk.times[piece] -= 1
        walk.owners[piece] -= shift
        if walk.times[piece] == 1:
            walk.stake[walk.owners[piece]] += weight
        elif walk.times[piece] == 0:
            walk.open[walk.open_count], walk.open_at[piece] = piece, walk.open_count
            walk.open_count += 1
            for h in range(holders.starts[piece], holders.starts[piece + 1]):
                walk.stake[holders.items[h]] += weight
                walk.awake[holders.items[h]] = 1
            walk.visits += holders.starts[piece + 1] - holders.starts[piece]
    walk.stake[shift], walk.changed[shift], walk.awake[shift] = lost, walk.step, 0
    walk.chosen_count -= 1
    walk.chosen[position] = walk.chosen[walk.chosen_count]
    walk.spent -= walk.cost[shift]


@kernel
def _least_missed(walk: Walk, spared: int) -> int:
    """The position of the chosen shift with the least at stake for its cost; of equals, the longest chosen."""
    best, stake, cost, since = 0, 1.0, 0.0, 0
    for position in range(walk.chosen_count):
        shift = walk.chosen[position]
        ours, theirs = walk.stake[shift] * cost, stake * walk.cost[shift]
        if ours <= theirs and shift != spared and (ours < theirs or walk.changed[shift] < since):
            best, stake, cost, since = position, walk.stake[shift], walk.cost[shift], walk.changed[shift]
    walk.visits += walk.chosen_count
    return best


@kernel
def _most_wanted(walk: Walk, piece: int) -> int:
    holders = walk.holders
    best, stake, cost, since = holders.items[holders.starts[piece]], 0.0, 1.0, 0
    for h in range(holders.starts[piece], holders.starts[piece + 1]):
        shift = holders.items[h]
        ours, theirs = walk.stake[shift] * cost, stake * walk.cost[shift]
        if ours >= theirs and walk.awake[shift] and (ours > theirs or walk.changed[shift] < since):
            best, stake, cost, since = shift, walk.stake[shift], walk.cost[shift], walk.changed[shift]
    walk.visits += 2 * (holders.starts[piece + 1] - holders.starts[piece])
    return best


@kernel
def _weigh(walk: Walk) -> None:
    holders = walk.holders
    for position in range(walk.open_count):
        piece = walk.open[position]
        growth = walk.growth[piece]
        walk.weight[piece] += growth
        for h in range(holders.starts[piece], holders.starts[piece + 1]):
            walk.stake[holders.items[h]] += growth
        walk.visits += holders.starts[piece + 1] - holders.starts[piece]


@kernel
def wander(walk: Walk, visits: int) -> None:
    """Starts from the shifts in `best`, and leaves there each cover that is within the limit."""
    walk.visits = 0
    if walk.step == 1:
        for position in range(walk.best_count):
            _add(walk, walk.best[position])
        walk.best_count = 0
    while walk.visits < visits and walk.limit >= 0.0:
        walk.step += 1
        walk.visits += 100
        added = -1
        if walk.open_count:
            added = _most_wanted(walk, walk.open[below(walk.random, walk.open_count)])
            _add(walk, added)
        elif walk.spent <= walk.limit:
            for position in range(walk.chosen_count):
                walk.best[position] = walk.chosen[position]
            walk.best_count, walk.limit = walk.chosen_count, walk.spent - walk.saving
        while walk.spent > walk.limit and walk.chosen_count:
            _drop(walk, _least_missed(walk, added))
        _weigh(walk)


class Weighting:
    """A walk on a core, from a cover that lies within it."""

    def __init__(self, core: Cover, prices: Numbers, start: Indexes, saving: float, random: Random) -> None:
        # Whole numbers keep the stakes exact however often they are added to and taken from.
        growth = np.rint(10 + 10 * prices / max(float(prices.mean()), 1e-300))
        weight, best = growth.copy(), ints(core.shifts)
        best[: len(start)] = np.searchsorted(core.shift_ids, start)
        spent = float(core.cost[best[: len(start)]].sum())
        saving = max(saving - margin(spent), 10 * margin(spent), 1e-300)
        self._core, self._best = core, best
        self._walk = Walk(
            shifts=core.by_shift,
            holders=core.by_piece,
            cost=core.cost,
            random=random,
            weight=weight,
            growth=growth,
            times=ints(core.pieces),
            owners=ints(core.pieces),
            stake=np.add.reduceat(weight[core.items], core.starts[:-1]),
            changed=ints(core.shifts),
            awake=ints(core.shifts, 1),
            chosen=ints(core.shifts),
            open=np.arange(core.pieces),
            open_at=np.arange(core.pieces),
            open_count=core.pieces,
            best=best,
            best_count=len(start),
            limit=spent - saving,
            saving=saving,
        )
        self._wander = Routine.of(wander, self._walk, native=core.native)

    def advance(self) -> Steps[Indexes | None]:
        """Gives a better cover, if it found one."""
        visits = min(STEP, 200 * self._core.size)
        self._wander(visits)
        found, self._walk.best_count = self._best[: self._walk.best_count], 0
        yield visits
        return self._core.shift_ids[found] if len(found) else None
