"""A proven lower bound on a town's one closed walk, from HiGHS.

The variables count how often each passage is driven and each turn made. They balance, and cover the required links.
Two kinds of cuts are added while the solution breaks any: a walk leaves every part of town that holds some but not all
of the work, and it crosses the border of any part an even number of times.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from benchmarks.streets.towns import Town

Array = np.ndarray


class Relaxation:
    def __init__(self, town: Town) -> None:
        self.town = town
        self.link, self.tail, self.head = np.array(town.passages()).T
        self.one, self.other, turning = np.array(list(town.successions()) if town.turns else np.zeros((0, 3), int)).T
        self.passages, self.turns = np.arange(len(self.link)), len(self.link) + np.arange(len(self.one))
        self.costs = np.r_[[town.links[k]["cost"] for k in self.link], turning]
        self.required = np.array([row["required"] for row in town.links])
        self.ends = np.array([(row["from"], row["to"]) for row in town.links])
        every = self.passages
        self.rules = [self._rows(self.required, np.inf, (self.link, every, 1))]
        if town.turns:
            self.rules += [
                self._rows(0, 0, (every, every, -1), (side, self.turns, 1)) for side in (self.one, self.other)
            ]
        else:
            self.rules.append(self._rows(0, 0, (self.tail, every, 1), (self.head, every, -1)))

    def _rows(self, low: object, high: float, *entries: tuple[Array, Array, int]) -> LinearConstraint:
        """Each entry is some rows, a column for each, and the coefficient there."""
        parts = ((rows, columns, np.full(len(rows), value)) for rows, columns, value in entries)
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        return LinearConstraint(coo_array((values, (rows, columns)), (rows.max() + 1, len(self.costs))), low, high)

    def add_cuts(self, driven: Array) -> bool:
        cuts = [*self._odd_cuts(driven), *self._bridging_cuts(driven)]
        broken = [(columns, least) for columns, least in cuts if driven[columns].sum() < least - 1e-3]
        if broken:
            entries = [(np.full(len(columns), k), columns, 1) for k, (columns, _) in enumerate(broken)]
            self.rules.append(self._rows([least for _, least in broken], np.inf, *entries))
        return bool(broken)

    def part_rounds(self, driven: Array) -> bool:
        """Of a whole solution: whether it is several rounds. Each must then be left, or a link be served elsewhere."""
        if not self.town.turns:
            return False
        used, size = driven[self.turns] > 0.5, len(self.link)
        part = connected_components(coo_array((np.ones(used.sum()), (self.one[used], self.other[used])), (size, size)))[
            1
        ]
        serving = self.passages[(driven[self.passages] > 0.5) & self.required[self.link]]
        found = False
        for each in np.unique(part[serving]):
            inside = part == each
            mine, theirs = (set(self.link[serving[side[serving]]]) for side in (inside, ~inside))
            if mine - theirs and theirs - mine:
                found, ways = True, np.bincount(self.link)
                there = min(theirs - mine, key=lambda link: inside[self.link == link].sum())
                for here in sorted(mine - theirs, key=ways.__getitem__)[:4]:
                    escapes = np.flatnonzero(((self.link == here) & ~inside) | ((self.link == there) & inside))
                    columns = np.r_[self.turns[inside[self.one] & ~inside[self.other]], escapes]
                    self.rules.append(self._rows(1, np.inf, (np.zeros(len(columns), int), columns, 1)))
        return found

    def _odd_cuts(self, driven: Array) -> Iterator[tuple[Array, float]]:
        """Round each part of town that the links driven beyond need join up, from the most driven down."""
        extra = np.bincount(self.link, driven[self.passages]) - self.required
        part = np.arange(len(self.town.nodes))
        parts = [part == node for node in part]
        for link in np.argsort(-extra, kind="stable")[: int((extra > 1e-6).sum())]:
            one, other = part[self.ends[link]]
            if one != other:
                part[part == one] = other
                parts.append(part == other)
        for inside in parts:
            crossing = int((self.required & (inside[self.ends[:, 0]] != inside[self.ends[:, 1]])).sum())
            if crossing % 2:
                yield self.passages[inside[self.tail] & ~inside[self.head]], (crossing + 1) / 2

    def _bridging_cuts(self, driven: Array) -> Iterator[tuple[Array, float]]:
        """Parts are sets of links where turns count, and else sets of nodes."""
        if self.town.turns:
            starts, ends, columns, working = self.link[self.one], self.link[self.other], self.turns, self.required
        else:
            starts, ends, columns, working = self.tail, self.head, self.passages, self.ends[self.required, 0]
        for least in (1e-6, 0.3, 0.55):
            used = driven[columns] > least
            graph = coo_array((np.ones(used.sum()), (starts[used], ends[used])), (starts.max() + 1,) * 2)
            part = connected_components(graph)[1]
            with_work = np.unique(part[working])
            for each in with_work if len(with_work) > 1 else ():
                yield columns[(part[starts] == each) & (part[ends] != each)], 1


def lower_bound(town: Town, seconds: float) -> int:
    """Of linear programs until no cut is left, and then of integer ones for as long as there is time."""
    model, bound, end, whole = Relaxation(town), 0, time.monotonic() + seconds, False
    while (left := end - time.monotonic()) > 0:
        integrality = np.r_[np.full(len(model.passages), whole), np.zeros(len(model.turns))]
        options = {"mip_rel_gap": 0, "time_limit": left}
        solved = milp(model.costs, constraints=model.rules, integrality=integrality, options=options)
        proven = solved.mip_dual_bound if whole else solved.fun if solved.success else None
        bound = max(bound, math.ceil((proven or 0) - 1e-4))
        cut = solved.success and model.add_cuts(solved.x) | (whole and model.part_rounds(solved.x))
        if not solved.success or (whole and not cut):
            break
        whole = whole or not cut
    return bound
