"""Finds each item's nearest others when only distances are known, in about linear time and memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.native import Bundle, Floats, Ints, Routine, floats, ints, kernel, view

if TYPE_CHECKING:
    from numpy.typing import NDArray

EXHAUSTIVE = 1500  # up to this many items, every pair is measured
CELL = 4  # the most items in a cell, in widths of a list
PARTITIONS = 4
APART = 1e18  # stands for an infinite distance, so that differences stay numbers


class Block(Bundle):
    distance: Routine
    rows: Ints
    columns: Ints
    values: Floats


@kernel
def measure_block(block: Block) -> None:
    width = len(block.columns)
    for i in range(len(block.rows)):
        for j in range(width):
            row, column = block.rows[i], block.columns[j]
            block.values[i * width + j] = 0.0 if row == column else block.distance(row, column)


class Ruler:
    """Measures blocks of distances with a routine of two items."""

    def __init__(self, distance: Routine, native: bool) -> None:
        self._block = Block(distance=distance, rows=ints(0), columns=ints(0), values=floats(0))
        self._measure = Routine.of(measure_block, self._block, native=native)

    def between(self, rows: NDArray[np.int64], columns: NDArray[np.int64]) -> NDArray[np.float64]:
        block = self._block
        block.rows, block.columns, block.values = rows, columns, floats(len(rows) * len(columns))
        self._measure()
        values = view(block.values).reshape(len(rows), len(columns))
        np.fmin(values, APART, out=values)
        return values


class Neighbours(NamedTuple):
    items: NDArray[np.int64]  # a row for each item, nearest first
    distances: NDArray[np.float64]
    sweep: NDArray[np.int64]  # all the items, in an order that keeps near ones together


def nearest(ruler: Ruler, count: int, width: int) -> Neighbours:
    """Exact for few items. Many are cut into small cells in several ways, and compared within each cell."""
    width = max(0, min(width, count - 1))
    random = np.random.default_rng(0)
    items, distances = np.zeros((count, width), np.int64), np.full((count, width), np.inf)
    everything = random.permutation(count)
    if count <= EXHAUSTIVE:
        partitions = [[everything]]
    else:
        partitions = [list(_cells(ruler, everything, CELL * max(width, 8), random)) for _ in range(PARTITIONS)]
    for cells in partitions if width else ():
        for cell in cells:
            _compare(ruler, cell, items, distances, random)
    order = np.argsort(distances, axis=1, kind="stable")
    sweep = np.concatenate(list(_cells(ruler, everything, 16, random)))
    return Neighbours(np.take_along_axis(items, order, 1), np.take_along_axis(distances, order, 1), sweep)


def _cells(
    ruler: Ruler, members: NDArray[np.int64], size: int, random: np.random.Generator
) -> Iterator[NDArray[np.int64]]:
    """Halves the members again and again, by which of two of them each is nearer to."""
    if len(members) <= size:
        yield members
        return
    poles = ruler.between(members, members[random.permutation(len(members))[:2]]) ** 2
    ordered = members[np.argsort(poles[:, 0] - poles[:, 1], kind="stable")]
    yield from _cells(ruler, ordered[: len(members) // 2], size, random)
    yield from _cells(ruler, ordered[len(members) // 2 :], size, random)


def _compare(
    ruler: Ruler,
    cell: NDArray[np.int64],
    items: NDArray[np.int64],
    distances: NDArray[np.float64],
    random: np.random.Generator,
) -> None:
    """Improves the lists of a cell's members with each other."""
    fresh = ruler.between(cell, cell)
    # Without a nudge, equal distances would give every item the same few neighbours.
    fresh += random.random(fresh.shape) * (fresh * 1e-12 + 1e-30)
    np.fill_diagonal(fresh, np.inf)
    known = np.where(np.isin(items[cell], cell, kind="table"), np.inf, distances[cell])
    candidates = np.hstack([items[cell], np.broadcast_to(cell, fresh.shape)])
    measured = np.hstack([known, fresh])
    kept = np.argpartition(measured, items.shape[1] - 1, axis=1)[:, : items.shape[1]]
    items[cell], distances[cell] = np.take_along_axis(candidates, kept, 1), np.take_along_axis(measured, kept, 1)
