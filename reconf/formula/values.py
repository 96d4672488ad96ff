"""How values look in Python.

| type | value |
|---|---|
| no value | `None` |
| number | `float`, or `Typed` where the user's spelling differs from the usual one |
| boolean, string | `bool`, `str` |
| list | `list` |
| map, record | `dict` with `str` keys |
| row, matrix | `Row`, `Matrix` |
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from reconf.errors import Place

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from reconf.formula.types import Type

Value = Any


class Typed(float):
    """A number that remembers its spelling, because beside an id `007` is not `7`."""

    __slots__ = ("text",)
    text: str

    @classmethod
    def of(cls, number: float, text: str) -> Typed:
        typed = cls(number)
        typed.text = text
        return typed


@dataclass(eq=False, slots=True, repr=False)
class Row:
    table: Table
    index: int
    id: str | None  # only the tables that are referred to need ids
    fields: dict[str, Value]  # has every field of the table
    place: Place = field(default_factory=Place)

    def __repr__(self) -> str:
        return self.id if self.id is not None else f"row {self.index + 1} of {self.table.name}"


@dataclass(eq=False, repr=False)
class Table:
    name: str
    fields: dict[str, Type] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    by_id: dict[str, Row] = field(default_factory=dict)

    def __repr__(self) -> str:
        return self.name


@dataclass(eq=False)
class Matrix:
    """Numbers by row and column; an empty cell is NaN. Without names it is indexed from 1."""

    name: str
    cells: NDArray[np.float64]
    row_names: dict[str, int] | None = None
    column_names: dict[str, int] | None = None
