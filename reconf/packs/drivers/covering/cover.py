"""A covering problem as flat arrays, and the smaller problems that are cut from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from reconf.native import Bundle, Floats, Ints, Routine, floats, ints, kernel

Indexes = NDArray[np.int64]
Numbers = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Lists(Bundle):
    """List k is `items[starts[k]]` up to `items[starts[k + 1]]`."""

    starts: Ints
    items: Ints


class Cut(Bundle):
    whole: Lists
    part: Lists
    shifts: Ints  # those wanted; on return, those that are kept come first
    renamed: Ints  # each piece's number in the part, or DROPPED or BARRED


DROPPED, BARRED = -1, -2


@kernel
def cut(job: Cut) -> int:
    """Copies the shifts that keep a piece and hold no barred one, and gives their number."""
    whole, part = job.whole, job.part
    kept = size = 0
    for position in range(len(job.shifts)):
        shift, end = job.shifts[position], size
        for k in range(whole.starts[shift], whole.starts[shift + 1]):
            piece = job.renamed[whole.items[k]]
            if piece == BARRED:
                end = size
                break
            part.items[end] = piece
            end += int(piece != DROPPED)
        if end > size:
            job.shifts[kept] = shift
            kept += 1
            part.starts[kept] = size = end
    return kept


class Ranking(Bundle):
    shifts: Lists
    cost: Floats
    prices: Floats
    reduced: Floats
    width: int
    leaders: Ints  # `width` shifts for each piece, lowest reduced cost first
    marks: Floats  # their reduced costs


@kernel
def rank(job: Ranking) -> None:
    """Works out each shift's cost less the prices of its pieces, and finds each piece's leaders by that."""
    starts, items, width = job.shifts.starts, job.shifts.items, job.width
    for shift in range(len(job.cost)):
        reduced = job.cost[shift]
        for k in range(starts[shift], starts[shift + 1]):
            reduced -= job.prices[items[k]]
        job.reduced[shift] = reduced
        for k in range(starts[shift], starts[shift + 1] if width else 0):
            first = items[k] * width
            at = first + width - 1
            if reduced < job.marks[at]:
                while at > first and reduced < job.marks[at - 1]:
                    job.marks[at], job.leaders[at] = job.marks[at - 1], job.leaders[at - 1]
                    at -= 1
                job.marks[at], job.leaders[at] = reduced, shift


@dataclass(frozen=True)
class Cover:
    """Shifts and pieces count from 0. `shift_ids` and `piece_ids` are their numbers in the problem first cut from."""

    starts: Indexes
    items: Indexes
    cost: Numbers
    exact: Flags  # the pieces that may be covered only once
    shift_ids: Indexes
    piece_ids: Indexes
    native: bool

    @classmethod
    def of(cls, shifts: Sequence[Sequence[int]], cost: Sequence[float], exact: Flags, *, native: bool) -> Cover:
        starts = np.cumsum([0, *map(len, shifts)], dtype=np.int64)
        items = np.fromiter(chain.from_iterable(shifts), np.int64, starts[-1])
        costs = np.array(cost, np.float64)
        return cls(starts, items, costs, exact, np.arange(len(shifts)), np.arange(len(exact)), native)

    @property
    def shifts(self) -> int:
        return len(self.cost)

    @property
    def pieces(self) -> int:
        return len(self.exact)

    @property
    def size(self) -> int:
        return len(self.items)

    @cached_property
    def lengths(self) -> Indexes:
        return np.diff(self.starts)

    @cached_property
    def choices(self) -> Indexes:
        """How many shifts hold each piece."""
        return np.bincount(self.items, minlength=self.pieces)

    @cached_property
    def by_shift(self) -> Lists:
        return Lists(starts=self.starts, items=self.items)

    @cached_property
    def by_piece(self) -> Lists:
        # numpy sorts 16-bit numbers by radix, which is several times quicker.
        keys = self.items.astype(np.uint16) if self.pieces < 1 << 16 else self.items
        holders = np.repeat(np.arange(self.shifts), self.lengths)[np.argsort(keys, kind="stable")]
        return Lists(starts=np.append(0, np.cumsum(self.choices)), items=holders)

    def pieces_of(self, shift: int) -> Indexes:
        return self.items[self.starts[shift] : self.starts[shift + 1]]

    def times_covered(self, shifts: Indexes) -> Indexes:
        lengths = self.lengths[shifts]
        offsets = np.repeat(self.starts[shifts] - (np.cumsum(lengths) - lengths), lengths)
        return np.bincount(self.items[offsets + np.arange(len(offsets))], minlength=self.pieces)

    def part(self, shifts: Indexes | None = None, done: Flags | None = None) -> Cover:
        """What is left for these shifts to do once some pieces are covered."""
        wanted = np.arange(self.shifts) if shifts is None else shifts.copy()
        left = np.ones(self.pieces, np.bool_) if done is None else ~done
        renamed = np.where(left, np.cumsum(left) - 1, np.where(self.exact, BARRED, DROPPED))
        starts, items = ints(len(wanted) + 1), np.empty(self.size + 1, np.int64)
        job = Cut(whole=self.by_shift, part=Lists(starts=starts, items=items), shifts=wanted, renamed=renamed)
        kept = wanted[: int(Routine.of(cut, job, native=self.native)())]
        starts = starts[: len(kept) + 1]
        ids = self.shift_ids[kept], self.piece_ids[left]
        return Cover(starts, items[: starts[-1]].copy(), self.cost[kept], self.exact[left], *ids, self.native)

    def ranked(self, prices: Numbers, width: int = 0) -> tuple[Numbers, Indexes]:
        """The reduced costs, and in a row for each piece its `width` best shifts, or -1 where it has fewer."""
        reduced, leaders = floats(self.shifts), ints(self.pieces * width, -1)
        job = Ranking(
            shifts=self.by_shift,
            cost=self.cost,
            prices=prices,
            reduced=reduced,
            width=width,
            leaders=leaders,
            marks=floats(len(leaders), math.inf),
        )
        Routine.of(rank, job, native=self.native)()
        return reduced, leaders.reshape(self.pieces, width)

    def core(self, prices: Numbers, width: int, also: Indexes | None = None) -> Indexes:
        """The shifts that are among the `width` best of some piece."""
        wanted = np.zeros(self.shifts + 1, np.bool_)
        wanted[self.ranked(prices, width)[1]] = True
        if also is not None:
            wanted[also] = True
        return np.flatnonzero(wanted[:-1])

    def joined(self, other: Cover, first_id: int) -> Cover:
        """With the shifts of another problem on the same pieces, whose ids then count from `first_id`."""
        return replace(
            self,
            starts=np.append(self.starts, self.size + other.starts[1:]),
            items=np.append(self.items, other.items),
            cost=np.append(self.cost, other.cost),
            shift_ids=np.append(self.shift_ids, first_id + other.shift_ids),
        )

    def renumbered(self) -> Cover:
        """The same problem, as the one that others are cut from."""
        return replace(self, shift_ids=np.arange(self.shifts), piece_ids=np.arange(self.pieces))

    def with_slack(self, penalty: float) -> Cover:
        """Adds a shift for each piece alone, which stands for leaving it out."""
        alone = [(piece,) for piece in range(self.pieces)]
        return self.joined(Cover.of(alone, [penalty] * self.pieces, self.exact, native=self.native), self.shifts)

    def without_clashes(self, shifts: Indexes) -> Indexes:
        """A choice of shifts without any that share a piece which forbids it."""
        clashes = self.exact & (self.times_covered(shifts) > 1)
        return np.array([shift for shift in shifts.tolist() if not clashes[self.pieces_of(shift)].any()], np.int64)

    def trimmed(self, shifts: Indexes) -> Indexes:
        """A choice of shifts without those that the others make needless, the dearest going first."""
        times, kept = self.times_covered(shifts), []
        for shift in shifts[np.argsort(-self.cost[shifts], kind="stable")].tolist():
            pieces = self.pieces_of(shift)
            if times[pieces].min() > 1:
                times[pieces] -= 1
            else:
                kept.append(shift)
        return np.array(sorted(kept), np.int64)

    @cached_property
    def grain(self) -> float:
        """The largest number of which every total cost is a multiple, or 0 if there is none to speak of."""
        costs = np.unique(self.cost)
        for scale in (1, 60, 100, 6000, 10_000):
            scaled = costs * scale
            whole = np.rint(scaled)
            if whole.max(initial=0) < 2**50 and np.allclose(scaled, whole, rtol=1e-13, atol=0):
                return float(np.gcd.reduce(whole.astype(np.int64))) / scale
        return 0.0

    @cached_property
    def spread(self) -> float:
        return float(np.ptp(self.cost))

    def fewest(self, bound: float) -> int:
        """How many shifts it takes to cost as much as a bound."""
        return max(1, math.ceil((bound - margin(bound)) / (float(self.cost.max()) or 1.0)))

    def rounded_up(self, bound: float) -> float:
        """The least total cost that a bound leaves possible."""
        bound = max(bound, self.fewest(bound) * float(self.cost.min()))
        return math.ceil((bound - margin(bound)) / self.grain) * self.grain if self.grain else bound


def margin(cost: float) -> float:
    """How far rounding may have moved a sum."""
    return 1e-10 * abs(cost)
