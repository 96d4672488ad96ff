"""The search of `auto`. Several methods improve one cover in turns, and those that succeed get more of the time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from reconf.native import Random
from reconf.packs.drivers.covering.cover import Cover, Indexes
from reconf.packs.drivers.covering.prices import Relaxation
from reconf.packs.drivers.covering.rebuilding import Position, Rebuilder
from reconf.packs.drivers.covering.record import Record
from reconf.packs.drivers.covering.steps import Steps
from reconf.packs.drivers.covering.tree import NODE
from reconf.packs.drivers.covering.weighting import Weighting
from reconf.search.clock import Clock

PENALTY = 2  # for a piece left out, in dearest shifts
PROVABLE = 3_000  # pieces times the shifts in a cover: beyond it a proof is out of reach
MEMORY = 0.9  # how much of a method's success counts after its next turn
FAVOUR = 6  # a method that alone succeeds gets this many shares of the time more than the others' one
FIXED_COSTS = (0.3, 1.0, 2.0, 4.0, 10.0)  # what is left of the cheapest shift after a rebate, in spreads of the cost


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
        self.record, self.pace = Record(cover), min(12_000.0, 5_000.0 + cover.size / 2)
        self._root = replace(root, cover=replace(root.cover, cost=root.cover.cost.copy()))  # penalties are its own
        self._position = Position(self._root.cover, self.record, random)
        self.clock, self._fewest = Clock(), cover.fewest(root.bound)
        self._plain, self._rebated = Rebuilder(self._position, self._root), dict[float, Rebuilder]()
        cheapest, fixed = float(cover.cost.min()), (share * cover.spread for share in FIXED_COSTS)
        self._rebates = [cheapest - left for left in fixed if 0 < left < cheapest / 10]
        self._offered: Indexes | None = None
        self._walk: Weighting | None = None

    def offer(self, shifts: Indexes) -> None:
        cover = self.record.cover
        if self.record.note(shifts):
            self._offered = np.append(shifts, cover.shifts + np.flatnonzero(cover.times_covered(shifts) == 0))

    def steps(self) -> Steps[None]:
        position, methods = self._position, [Method(self._diving), Method(self._bidding)]
        self._take_offer()
        yield from self._plain.dive_afresh()
        if position.cover.pieces * len(position.shifts) <= PROVABLE:
            methods.insert(0, Method(self._proving))
        if not position.cover.exact.any():
            methods.append(Method(self._weighting))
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

    def _rebuilder(self) -> Steps[Rebuilder]:
        """Where most of the cost is the same for every shift, the LP saves fractions of shifts and ignores the rest.

        With most of that taken off as a rebate it sees the hours too, which is all that is left to improve once there
        are no more shifts than there must be. Adding the rebate again for so many shifts gives another bound.
        """
        position, cover = self._position, self.record.cover
        likely = 0.9 if len(position.shifts) <= self._fewest else 0.3
        if not self._rebates or len(position.slack) or position.random.random() > likely:
            return self._plain
        rebate = float(position.random.choice(self._rebates))
        if rebate not in self._rebated:
            root = Relaxation.cold(solvable(replace(cover, cost=cover.cost - rebate)))
            yield from root.converge()
            self.record.bound = max(self.record.bound, cover.rounded_up(root.bound + rebate * self._fewest))
            self._rebated[rebate] = Rebuilder(position, root)
            if root.fractions.sum() > len(position.shifts) + 0.3:  # it would rather add shifts than pay hours
                self._rebates = [less for less in self._rebates if less < rebate]
        return self._rebated[rebate]

    def _diving(self) -> Steps[None]:
        yield from (yield from self._rebuilder()).dive()

    def _bidding(self) -> Steps[None]:
        yield from (yield from self._rebuilder()).bid()

    def _proving(self) -> Steps[None]:
        """Under a rebate, a cover of fewer shifts could be cheaper and not look it."""
        position = self._position
        rebuilder = (yield from self._rebuilder()) if len(position.shifts) <= self._fewest else self._plain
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
