"""Rows that a formula cannot tell apart, so that it is evaluated once for them all."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reconf.formula import fields_read, hashable
from reconf.formula.nodes import Formula, Variable
from reconf.formula.values import Table, Value

Indexes = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Classes:
    of: Indexes  # by member
    first: Indexes  # by class: its first member, ascending

    @classmethod
    def one(cls, members: int) -> Classes:
        return cls(np.zeros(members, np.int64), np.zeros(min(members, 1), np.int64))

    @classmethod
    def apart(cls, members: int) -> Classes:
        return cls(np.arange(members), np.arange(members))

    @classmethod
    def by_key(cls, keys: Iterable[Hashable]) -> Classes:
        seen: dict[Hashable, int] = {}
        return cls.by_value(np.array([seen.setdefault(key, len(seen)) for key in keys], np.int64))

    @classmethod
    def by_value(cls, values: NDArray[Any]) -> Classes:
        _, first, of = np.unique(values, return_index=True, return_inverse=True)
        return cls(np.argsort(np.argsort(first))[of], np.sort(first))

    def __len__(self) -> int:
        return len(self.first)

    def split_by(self, other: Classes) -> Classes:
        """Members stay together if they are together in both."""
        if len(self) <= 1 or len(other) == len(other.of):
            return other
        return self if len(other) <= 1 else Classes.by_value(self.of * len(other) + other.of)

    def with_first(self) -> Classes:
        """With a new member 0, in a class of its own."""
        return Classes(np.append(0, self.of + 1), np.append(0, self.first + 1))

    def without_first(self) -> Classes:
        return Classes(self.of[1:] - 1, self.first[1:] - 1)

    def members(self, which: int) -> Indexes:
        ordered, bounds = self._sorted
        return ordered[bounds[which] : bounds[which + 1]]

    @cached_property
    def _sorted(self) -> tuple[Indexes, Indexes]:
        ordered = np.argsort(self.of, kind="stable")
        return ordered, np.searchsorted(self.of[ordered], np.arange(len(self) + 1))


def common(members: int, classes: Iterable[Classes]) -> Classes:
    return reduce(Classes.split_by, classes, Classes.one(members))


class Classifier:
    """Remembers the classes of each column."""

    def __init__(self) -> None:
        self._columns: dict[tuple[Table, str], Classes] = {}

    def by_fields(self, table: Table, fields: Iterable[str] | None) -> Classes:
        """Without fields, every row is apart."""
        if fields is None:
            return Classes.apart(len(table.rows))
        return common(len(table.rows), (self._column(table, name) for name in fields))

    def of(self, formula: Formula, variable: Variable, table: Table) -> Classes:
        return self.by_fields(table, fields_read(formula.body, variable.name))

    def _column(self, table: Table, name: str) -> Classes:
        if (table, name) not in self._columns:
            cells = [row.fields[name] for row in table.rows]
            bulky = _bulky_and_varied(cells)
            self._columns[table, name] = Classes.apart(len(cells)) if bulky else Classes.by_key(map(hashable, cells))
        return self._columns[table, name]


def _bulky_and_varied(cells: list[Value], sample: int = 2000) -> bool:
    """Whether comparing a long column of lists or maps would cost more than it could save."""
    head = cells[:sample]
    if len(cells) < 2 * sample or sum(len(cell) for cell in head if isinstance(cell, list | dict)) < 3 * sample:
        return False
    return len(set(map(hashable, head))) > 0.95 * sample
