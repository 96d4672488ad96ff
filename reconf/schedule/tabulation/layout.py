"""Lays lists and tables out as kernels read them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from reconf.native import ABSENT, ints, view
from reconf.schedule.checking.classes import Classes, Indexes, Mask
from reconf.schedule.checking.grid import Grid, Numbers
from reconf.schedule.rules import Hook, Lists


def lists_of(lists: Sequence[Sequence[int]], list_of: Indexes | None = None) -> Lists:
    """With `list_of`, list k is `lists[list_of[k]]`, or empty for -1."""
    lengths = np.array([len(items) for items in lists], np.int64)
    return _laid_out(lengths, np.fromiter(chain.from_iterable(lists), np.int64), list_of)


def lists_where(table: Mask, list_of: Indexes | None = None) -> Lists:
    """For each row of a table, the columns that are true."""
    columns = np.broadcast_to(np.arange(table.shape[1]), table.shape)
    return _laid_out(table.sum(axis=1), columns[table], list_of)


def lists_by(owners: Indexes, items: Indexes, count: int) -> Lists:
    """Each item goes to its owner's list."""
    return _laid_out(np.bincount(owners, minlength=count), items[np.argsort(owners, kind="stable")], None)


def group_lists(groups: Sequence[Sequence[int]], count: int) -> Lists:
    """For each member, its whole group."""
    group_of = ints(count, -1)
    for number, group in enumerate(groups):
        group_of[list(group)] = number
    return lists_of(groups, group_of)


def both_ways(pairs: Sequence[tuple[int, int]]) -> tuple[Indexes, Indexes]:
    ends = np.array(pairs, np.int64).reshape(-1, 2)
    return ends.reshape(-1), ends[:, ::-1].reshape(-1)


def _laid_out(lengths: Indexes, items: Indexes, list_of: Indexes | None) -> Lists:
    stop = np.cumsum(lengths)
    first = stop - lengths
    if list_of is not None:
        first, stop = np.append(first, 0)[list_of], np.append(stop, 0)[list_of]
    return Lists(first=first, stop=stop, items=items)


class HookMaker:
    """Hooks that do not vary along an axis all share one array of zeros for it."""

    def __init__(self, longest: int) -> None:
        self.zeros = ints(longest + 1)

    def absent(self, default: float) -> Hook:
        return Hook(
            given=False,
            tabled=True,
            reads_schedule=False,
            default=default,
            values=[default],
            by_task=self.zeros,
            by_other=self.zeros,
            by_resource=self.zeros,
            routine=ABSENT,
        )

    def live(self, default: float, reads_schedule: bool) -> Hook:
        return self.absent(default).replace(given=True, tabled=False, reads_schedule=reads_schedule)

    def of_grid(self, grid: Grid, default: float) -> Hook:
        """Takes over the grid's values."""
        grid.values[np.isnan(grid.values)] = default
        return self.tabled(grid.values, grid.tasks, grid.others.of, grid.resources, default)

    def tabled(self, values: Numbers, tasks: Classes, other: Indexes, resources: Classes, default: float) -> Hook:
        """`values` is by class of resource, then by `other` (at other + 1), then by class of task."""
        depth, height, width = values.shape
        return self.absent(default).replace(
            given=True,
            values=values if values.size else [default],
            by_task=tasks.of if width > 1 else self.zeros,
            by_other=other * width if height > 1 else self.zeros,
            by_resource=resources.of * (height * width) if depth > 1 else self.zeros,
        )


def dense(hook: Hook, tasks: Indexes | int, others: Indexes | int, resources: Indexes | int) -> Numbers:
    """A tabled hook's values. The indexes broadcast against each other."""
    if not hook.tabled:
        raise ValueError("the hook has no table")
    cells = view(hook.by_task)[tasks] + view(hook.by_other)[others + 1] + view(hook.by_resource)[resources]
    values: Numbers = view(hook.values)[cells]
    return values


def number_lists(grid: Grid, width: int) -> Numbers:
    """A grid of lists, or of single numbers, by resource, place in the list and task. No value counts as 0."""
    if not grid.gives_lists:
        return np.nan_to_num(grid.values, copy=False)
    table = np.nan_to_num(np.array([*grid.lists, [0.0] * width], np.float64))
    return np.ascontiguousarray(table[np.nan_to_num(grid.values[:, 0, :], nan=-1).astype(np.int64)].transpose(0, 2, 1))


def counting_from_zero(count: int) -> Indexes:
    """For `HookMaker.tabled`, where the other is a plain number such as a dimension."""
    return np.append(0, np.arange(count))
