"""The shifts that a search chooses from."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import takewhile

import numpy as np

from reconf.native import Random
from reconf.packs.drivers.covering.cover import Cover, Indexes
from reconf.packs.drivers.covering.steps import finish
from reconf.packs.drivers.generation.enumeration import all_shifts
from reconf.packs.drivers.generation.pricing import Pool
from reconf.packs.drivers.generation.rulebook import Rulebook
from reconf.packs.drivers.solution import Key
from reconf.packs.drivers.work import Given, Pieces, Work

GRACE = 0.4  # seconds for finding each piece a shift, however late it is


class Candidates:
    """`cover` has a shift for each of `keys`, and only the pieces that one of them holds."""

    def __init__(
        self, work: Work, keys: Sequence[Key], pieces: Sequence[Pieces], costs: Sequence[float], *, native: bool
    ) -> None:
        whole = Cover.of(pieces, costs, np.array(work.exactly_once, np.bool_), native=native)
        self.keys, self.coverable = keys, np.flatnonzero(whole.choices)
        self.uncoverable = whole.pieces - len(self.coverable)
        self.cover = whole.part(done=whole.choices == 0).renumbered() if self.uncoverable else whole
        self.complete = True
        self.nearest: Mapping[int, Pieces] = {}
        self.fitting: Sequence[Key] = ()  # shifts that were found to go together

    @cached_property
    def _numbers(self) -> dict[Key, int]:
        return {key: number for number, key in enumerate(self.keys)}

    def numbers(self, keys: Iterable[Key]) -> Indexes:
        """Those of the shifts that are candidates here."""
        return np.array([self._numbers[key] for key in keys if key in self._numbers], np.int64)

    def without_idle_rides(self, keys: Iterable[Key]) -> tuple[Key, ...]:
        """Takes pieces that have a second driver out of generated shifts, where what is left is legal and as cheap."""
        shifts = list(keys)
        drivers = Counter(piece for key in shifts if isinstance(key, tuple) for piece in key)
        for at, key in enumerate(shifts):
            while isinstance(key, tuple) and (shorter := self._shortened(key, drivers)):
                drivers.subtract(set(key) - set(shorter))
                shifts[at] = key = shorter
        return tuple(shifts)

    def _shortened(self, shift: Pieces, drivers: Mapping[int, int]) -> Pieces | None:
        for low in range(len(shift)):
            for high, _ in enumerate(takewhile(lambda piece: drivers[piece] > 1, shift[low:]), low + 1):
                rest = shift[:low] + shift[high:]
                costs = self.cover.cost[self.numbers([shift, rest])]
                if len(costs) == 2 and costs[0] == costs[1]:
                    return rest
        return None


def given_candidates(work: Work, given: Given, *, native: bool) -> Candidates:
    rows = [row for row, cost in enumerate(given.cost) if cost < math.inf and given.pieces[row]]
    return Candidates(work, rows, [given.pieces[row] for row in rows], [given.cost[row] for row in rows], native=native)


def generated_candidates(
    rulebook: Rulebook, most: int, earlier: Mapping[Pieces, float], random: Random, used: Callable[[], float]
) -> Candidates:
    """`used` is the share of the run's time that has gone. Generating aims to be done at 60%."""
    pool, nearest = Pool(rulebook, random), dict[int, Pieces]()
    every = finish(all_shifts(rulebook, most), lambda: used() > 0.25)
    pool.shifts |= every or earlier
    grace = time.perf_counter() + GRACE
    held = {piece for shift in pool.shifts for piece in shift}
    finish(
        pool.seed([piece for piece in range(len(rulebook.by_start)) if piece not in held], nearest),
        lambda: used() >= 1 and time.perf_counter() > grace,
    )
    if every is None:
        finish(pool.grow(most, lambda: used() / 0.6), lambda: used() > 0.9)
    shifts = pool.shifts if every is not None else {**earlier, **pool.most_promising(most)}
    candidates = Candidates(rulebook.work, list(shifts), list(shifts), list(shifts.values()), native=rulebook.native)
    candidates.complete, candidates.nearest, candidates.fitting = every is not None, nearest, pool.taken
    return candidates
