"""The best choice of shifts that a search has met."""

from __future__ import annotations

import math

import numpy as np

from reconf.packs.drivers.covering.cover import Cover, Indexes
from reconf.search.ranking import is_better


class Record:
    def __init__(self, cover: Cover) -> None:
        self.cover = cover
        self.shifts: Indexes = np.empty(0, np.int64)
        self.left_out, self.cost = math.inf, math.inf
        self.bound = 0.0  # what the search has shown that no complete cover gets below

    def note(self, shifts: Indexes) -> bool:
        """Whether these are better. Shifts that stand for leaving a piece out are dropped."""
        shifts = shifts[shifts < self.cover.shifts]
        score = float(np.count_nonzero(self.cover.times_covered(shifts) == 0)), float(self.cover.cost[shifts].sum())
        if better := score[0] < self.left_out or is_better(score, (self.left_out, self.cost)):
            self.shifts, (self.left_out, self.cost) = shifts, score
        return better
