"""The types of formulas and of the data that they read. Any value of any type may also be absent."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reconf.formula.values import Table


class Type:
    """Prints as a user would say it."""


@dataclass(frozen=True)
class Simple(Type):
    name: str

    def __str__(self) -> str:
        return self.name


NUMBER = Simple("number")  # dates, durations and times of day too, in the spec's unit of time
BOOLEAN = Simple("boolean")
STRING = Simple("string")
MATRIX = Simple("matrix")
NOTHING = Simple("no value")  # an empty column, or the items of `[]`: fits anywhere
INVALID = Simple("invalid")  # already reported: fits anywhere, so that one slip gives one error


@dataclass(frozen=True)
class ListOf(Type):
    item: Type

    def __str__(self) -> str:
        return f"list of {self.item}"


@dataclass(frozen=True)
class MapOf(Type):
    """Values under text keys. A key that is absent gives no value."""

    item: Type

    def __str__(self) -> str:
        return f"map of {self.item}"


@dataclass(frozen=True)
class Record(Type):
    """Named fields. One whose fields share a type may also be indexed like a map."""

    name: str
    fields: tuple[tuple[str, Type], ...]

    @classmethod
    def of(cls, name: str, fields: Mapping[str, Type]) -> Record:
        return cls(name, tuple(fields.items()))

    def __str__(self) -> str:
        return self.name


XY = Record.of("xy", {"x": NUMBER, "y": NUMBER})
LATLONG = Record.of("latlong", {"lat": NUMBER, "long": NUMBER})
INTERVAL = Record.of("interval", {"start": NUMBER, "end": NUMBER, "label": STRING})


@dataclass(frozen=True)
class RowOf(Type):
    """A row of a table. The table itself is a `ListOf(RowOf(table))`."""

    table: Table

    def __str__(self) -> str:
        return f"row of {self.table.name}"
