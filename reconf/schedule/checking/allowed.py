"""Which resources can do which tasks, kept by classes so that a large uniform fleet costs nothing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reconf.schedule.checking.classes import Classes, Indexes, Mask


@dataclass(frozen=True, eq=False)
class Allowed:
    tasks: Classes
    resources: Classes
    table: Mask  # by their classes. No two rows are equal

    @classmethod
    def everywhere(cls, tasks: int, resources: int) -> Allowed:
        return cls(Classes.one(tasks), Classes.one(resources), np.ones((min(tasks, 1), 1), np.bool_))

    @classmethod
    def of(cls, tasks: Classes, resources: Classes, table: Mask) -> Allowed:
        packed = np.ascontiguousarray(np.packbits(table, axis=1))
        alike = Classes.by_value(packed.view(f"V{packed.shape[1]}").reshape(-1))
        merged = Classes.by_value(alike.of[tasks.of])
        return cls(merged, resources, table[tasks.of[merged.first]])

    def block(self, tasks: Indexes, resources: Indexes) -> Mask:
        return self.table[self.tasks.of[tasks]][:, self.resources.of[resources]]

    def narrowed(self, other: Allowed) -> Allowed:
        tasks, resources = self.tasks.split_by(other.tasks), self.resources.split_by(other.resources)
        table = self.block(tasks.first, resources.first) & other.block(tasks.first, resources.first)
        return Allowed.of(tasks, resources, table)

    def pinned(self, resource_of: Mapping[int, int]) -> Allowed:
        """With some tasks allowed on one resource each and nowhere else, whatever held before."""
        if not resource_of:
            return self
        pin = np.full(len(self.tasks.of), -1)
        pin[list(resource_of)] = list(resource_of.values())
        indexes = np.arange(len(self.resources.of))
        resources = self.resources.split_by(Classes.by_value(np.where(np.isin(indexes, pin), indexes, -1)))
        tasks = self.tasks.split_by(Classes.by_value(pin))
        own = pin[tasks.first, None]
        return Allowed.of(
            tasks, resources, np.where(own < 0, self.block(tasks.first, resources.first), own == resources.first)
        )

    def anywhere(self, task_of: Indexes, members: Classes, resources: Classes) -> Mask:
        """By class of `resources` and of `members`, each of which stands for a task: whether any pair is allowed."""
        by_resource = _any_within(self.table.T, self.resources.of, resources)
        return _any_within(by_resource.T, self.tasks.of[task_of], members).T


def _any_within(table: Mask, row_of: Indexes, classes: Classes) -> Mask:
    """For each class, the union of its members' rows."""
    if len(table) <= 1:
        return np.broadcast_to(table, (len(classes), table.shape[1]))
    owner, rows = np.divmod(np.unique(classes.of * len(table) + row_of), len(table))
    if len(rows) == len(classes):
        return table[rows]
    return np.logical_or.reduceat(table[rows], np.searchsorted(owner, np.arange(len(classes))), axis=0)
