"""The search of `auto`. Several methods improve one cover in turns, and those that succeed get more of the time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reconf.native import Random
from reconf.packs.drivers.covering.cover import Cover, Indexes
from reconf.packs.drivers.covering.prices import Relaxation
from reconf.packs.drivers.covering.rebuilding import Position, Rebuilder
from reconf.packs.drivers.covering.record import Record
from reconf.packs.drivers.covering.steps import Steps
from reconf.packs.drivers.covering.tree import NODE
from reconf.packs.drivers.covering.weighting import Weighting

PENALTY = 2  # for a piece left out, in dearest shifts
PROVABLE = 3_000  # pieces times the shifts in a cover: beyond it a proof is out of reach
MEMORY = 0.9  # how much of a method's success counts after its next turn
FAVOUR = 6  # a method that alone succeeds gets this many shares of the time more than the others' one
FIXED_COSTS = (0.2, 1.0, 5.0)  # what is left of the cheapest shift after a rebate, in spreads of the cost


def solvable(cover: Cover) -> Cover:
    """The problem, so that it has a cover for certain. Every piece has a shift, but exact ones may not fit together."""
    return cover.with_slack(PENALTY * _dearest(cover)) if cover.exact.any() else cover


def _dearest(cover: Cover) -> float:
    return float(cover.cost.max()) or 1.0


@dataclass
class Method:
    turn: Callable[[], Steps[None]]
    due: float = 0.0  # the method that is due soonest has the next turn
    gain: float = 0.0
    work: float = 1.0


class Improver:
    """`root` is the relaxation of `solvable(cover)`. A cover must be offered before the steps begin."""

    stopped_by = "stalled"

    def __init__(self, cover: Cover, root: Relaxation, random: Random) -> None:
        self.record, self.pace = Record(cover), min(30_000.0, 10_000.0 + cover.size)
        self._root = replace(root, cover=replace(root.cover, cost=root.cover.cost.copy()))  # penalties are its own
        self._position = Position(self._root.cover, self.record, random)
        self._fewest = cover.fewest(root.bound)
        self._offered: Indexes | None = None
        self._walk: Weighting | None = None

    def offer(self, shifts: Indexes) -> None:
        cover = self.record.cover
        if self.record.note(shifts):
            self._offered = np.append(shifts, cover.shifts + np.flatnonzero(cover.times_covered(shifts) == 0))

    def steps(self) -> Steps[None]:
        position, methods = self._position, list[Method]()
        self._take_offer()
        yield from self._enlist(methods, Rebuilder(position, self._root), rebated=False)
        if not position.cover.exact.any():
            methods.append(Method(self._weighting))
        yield from self._enlist_rebates(methods)
        while True:
            self._take_offer()
            method, before, work = min(methods, key=lambda method: method.due), position.cost, NODE
            yield NODE
            for visits in method.turn():
                work += visits
                yield visits
            method.gain = MEMORY * method.gain + np.log1p(max(0.0, before - position.cost) / self._spread())
            method.work = MEMORY * method.work + work
            rates = sum(other.gain / other.work for other in methods)
            method.due += work / (1 + (FAVOUR * method.gain / method.work / rates if rates else 0))
            # A piece that stays left out grows dearer, until the search leaves out another or none.
            position.cover.cost[position.slack] += _dearest(self.record.cover)

    def _spread(self) -> float:
        return self.record.cover.spread or _dearest(self.record.cover)

    def _take_offer(self) -> None:
        if self._offered is not None:
            self._position.shifts, self._offered = self._offered, None

    def _enlist(self, methods: list[Method], rebuilder: Rebuilder, *, rebated: bool) -> Steps[None]:
        yield from rebuilder.dive_afresh()
        if self._position.cover.pieces * self._fewest <= PROVABLE:
            methods.append(Method(partial(self._proving, rebuilder, rebated=rebated)))
        methods += [Method(rebuilder.dive), Method(rebuilder.bid)]

    def _enlist_rebates(self, methods: list[Method]) -> Steps[None]:
        """Where most of the cost is the same for every shift, the LP saves fractions of shifts and ignores the rest.

        With most of that taken off it sees the hours too. Adding it again for the fewest shifts gives another bound.
        """
        cover = self.record.cover
        cheapest = float(cover.cost.min())
        for fixed in (share * cover.spread for share in FIXED_COSTS if 0 < 5 * share * cover.spread < cheapest / 4):
            root = Relaxation.cold(solvable(replace(cover, cost=cover.cost - (cheapest - fixed))))
            yield from root.converge()
            bound = cover.rounded_up(root.bound + (cheapest - fixed) * self._fewest)
            self.record.bound = max(self.record.bound, bound)
            yield from self._enlist(methods, Rebuilder(self._position, root), rebated=True)

    def _proving(self, rebuilder: Rebuilder, *, rebated: bool) -> Steps[None]:
        """Under a rebate, a cover of fewer shifts could be cheaper and not look it."""
        position = self._position
        if rebated and len(position.shifts) > self._fewest:
            return
        if (yield from rebuilder.exhaust()) and not len(position.slack):
            self.record.bound = position.cost

    def _weighting(self) -> Steps[None]:
        """Goes on with one walk for some turns, and then starts another on a core that differs a little."""
        position, prices = self._position, self._root.prices
        cover, random = position.cover, position.random
        if self._walk is None or random.random() < 0.1:
            shaken = prices * random.uniform(0.95, 1.05, cover.pieces)
            core = cover.part(cover.core(shaken, int(random.integers(3, 11)), position.shifts))
            self._walk = Weighting(core, prices, position.shifts, self.record.cover.grain, position.bits)
            yield 5 * cover.size
        for _ in range(min(10, 1 + cover.size // 1000)):
            if (better := (yield from self._walk.advance())) is not None:
                position.consider(better)
