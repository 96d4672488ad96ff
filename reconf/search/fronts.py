"""Pareto fronts as plain data: filtering, merging and scoring them, outside kernels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from reconf.native import view
from reconf.search.ranking import TOLERANCE

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.search.dominance import Pool
    from reconf.search.searcher import Score

T = TypeVar("T")

FLAWS = 3  # the places of a score before its objectives
_MOST_EXACT = 4  # objectives. The time to work out a hypervolume grows exponentially with them
_HUGE = 1e25


@dataclass(frozen=True)
class Front(Generic[T]):
    """Points with the same flaws, of which none is as good as another in every objective; in order of their scores."""

    scores: NDArray[np.float64]  # a row for each
    items: tuple[T, ...]

    @classmethod
    def of(cls, scores: NDArray[np.float64], item: Callable[[int], T], most: int | None = None) -> Front[T]:
        """The best of some points, of which there must be one. `item` is asked only for the rows that are kept."""
        rows = undominated(scores)
        rows = rows if most is None else rows[thinned(scores[rows, FLAWS:], most)]
        return cls(scores[rows], tuple(map(item, rows.tolist())))

    @classmethod
    def of_pool(cls, pool: Pool, item: Callable[[int], T]) -> Front[T]:
        """`item` is given a slot. The pool's scores must have the usual three flaws."""
        slots = view(pool.slots)[: pool.filled]
        scores = view(pool.scores).reshape(-1, pool.width)[slots]
        return cls.of(scores, lambda row: item(int(slots[row])), pool.capacity)

    def merged(self, other: Front[T], most: int | None = None) -> Front[T]:
        return Front.of(np.vstack([self.scores, other.scores]), (self.items + other.items).__getitem__, most)

    @property
    def ideal(self) -> tuple[float, ...]:
        """The best value of each objective."""
        return tuple(self.scores[:, FLAWS:].min(axis=0).tolist())

    @property
    def score(self) -> Score:
        """It falls whenever the front advances: its ends first, and then the volume that it leaves undominated.

        A logarithmic scale makes that need no reference point, so that any two fronts of a problem compare.
        """
        values = np.arcsinh(np.clip(self.scores[:, FLAWS:], -_HUGE, _HUGE))
        ideal, far = values.min(axis=0), np.arcsinh(_HUGE) + 1
        exact = 1 < values.shape[1] <= _MOST_EXACT
        missed = np.prod(far - ideal) - hypervolume(values, [far] * len(ideal)) if exact else values.mean()
        return (*self.scores[0, :FLAWS].tolist(), float(ideal.sum()), float(missed))


def undominated(scores: NDArray[np.float64]) -> NDArray[np.int64]:
    """The rows with the least flaws that no other dominates, in order. Of equals, the first."""
    rows = np.arange(len(scores))
    for place in range(FLAWS):
        least = scores[rows, place].min()
        rows = rows[scores[rows, place] <= least + TOLERANCE * max(1.0, abs(least))]
    values = np.clip(scores[rows, FLAWS:], -1e300, 1e300)
    margins = TOLERANCE * np.maximum(1.0, np.abs(values))
    covers = np.ones((len(rows), len(rows)), bool)
    for column, margin in zip(values.T, margins.T, strict=True):
        covers &= column[:, None] <= (column + margin)[None, :]
    kept = ~(covers & (~covers.T | np.triu(covers, 1))).any(axis=0)
    return rows[kept][np.lexsort(values[kept].T[::-1])]


def thinned(values: NDArray[np.float64], most: int) -> NDArray[np.int64]:
    """The rows that are left when the most crowded are dropped, one at a time."""
    rows, values = np.arange(len(values)), np.clip(values, -_HUGE, _HUGE)
    values = values / np.maximum(np.ptp(values, axis=0), 1e-300)
    orders = list(np.argsort(values, axis=0, kind="stable").T)
    while len(rows) > most:
        room = np.zeros(len(values))
        for column, order in zip(values.T, orders, strict=True):
            room[order[1:-1]] += column[order[2:]] - column[order[:-2]]
            room[order[0]] = np.inf
        for order in orders:
            room[order[-1]] += len(orders)
        gone = rows[np.argmin(room[rows])]
        rows, orders = rows[rows != gone], [order[order != gone] for order in orders]
    return rows


def hypervolume(values: Any, reference: Any) -> float:
    """The volume up to a reference point that some points dominate."""
    import moocore

    return float(moocore.hypervolume(values, ref=reference))
