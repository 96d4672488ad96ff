"""Values as they were written, before they have types.

Every scalar is text, so that `007` keeps its zeros. A bare `str` is a cell, which may be spelt in any local way.
"""

from __future__ import annotations

import datetime as dt
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from reconf.errors import Fault, Place, SpecError
from reconf.spec import limits
from reconf.spec.numerals import spell

Raw = Any  # None, text, a Map or a Seq; directly under `data` also a DataFrame or an array


class Plain(str):
    """Text in no local spelling: an unquoted YAML scalar, or a number or date that came with its own type."""

    __slots__ = ()


class Quoted(str):
    """A YAML scalar in quotes, which is not meant as a number or a truth value."""

    __slots__ = ()


_TEXTS = frozenset({str, Plain, Quoted})
_SCALARS = (str, float, int, dt.date)


@dataclass(frozen=True)
class Home:
    """Where some values were written."""

    label: str | None
    folders: tuple[Path, ...] = ()  # in which the files that they name are looked for
    inherited: bool = False


class Spot(NamedTuple):
    home: Home
    line: int | None = None

    def place(self, key: str | None = None) -> Place:
        return Place(self.home.label, self.line, key=key)


class Map(dict[str, Raw]):
    """A mapping that knows where each key stands."""

    __slots__ = ("spots",)

    def __init__(self) -> None:
        self.spots: dict[str, Spot] = {}

    def put(self, key: str, value: Raw, spot: Spot) -> None:
        self[key] = value
        self.spots[key] = spot

    def copy(self) -> Map:
        twin = Map()
        twin.update(self)
        twin.spots.update(self.spots)
        return twin

    def place(self, key: str, within: str = "") -> Place:
        return self.spots[key].place(f"{within}.{key}" if within else key)

    def section(self, key: str) -> Map:
        """The mapping under a key, or an empty one."""
        value = self.get(key)
        return value if isinstance(value, Map) else Map()


class Seq(list[Raw]):
    """A list that knows where each item stands, and its own text if it was written in square brackets."""

    __slots__ = ("spots", "text")

    def __init__(self) -> None:
        self.spots: list[Spot] = []
        self.text: str | None = None

    def put(self, value: Raw, spot: Spot) -> None:
        self.append(value)
        self.spots.append(spot)

    def copy(self) -> Seq:
        twin = Seq()
        twin.extend(self)
        twin.spots.extend(self.spots)
        return twin


def listed(parent: Map, key: str) -> list[tuple[Raw, Spot]]:
    """The items under a key that takes a list, or one item without the brackets."""
    value = parent.get(key)
    if isinstance(value, Seq):
        return list(zip(value, value.spots, strict=True))
    return [] if value is None else [(value, parent.spots[key])]


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_dict")


def is_array(value: object) -> bool:
    """Whether this is a two-dimensional NumPy array of numbers."""
    kind = getattr(getattr(value, "dtype", None), "kind", "O")
    return kind in "iuf" and getattr(value, "ndim", 0) == 2


def cell_text(value: object) -> str | None:
    """A scalar from Python or a workbook as text; None where it stands for a missing value."""
    if isinstance(value, str):
        return value if type(value) in _TEXTS else str.__str__(value)[:]
    if isinstance(value, float):
        return None if math.isnan(value) else Plain(spell(float(value)))
    if isinstance(value, bool):
        return Plain("true" if value else "false")
    if isinstance(value, int):
        return Plain(value if value.bit_length() < 1000 else Decimal(value))  # str refuses a huge integer
    if value is None or type(value).__name__ in ("NaTType", "NAType"):
        return None
    if isinstance(value, dt.datetime):
        return Plain(value.isoformat(" "))
    if isinstance(value, dt.date | dt.time):
        return Plain(value.isoformat())
    if isinstance(value, dt.timedelta):
        return Plain(f"{spell(value.total_seconds())} s")
    return _foreign_text(value)


def _foreign_text(value: Any) -> str | None:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "dtype") and hasattr(value, "item"):
        return cell_text(_in_microseconds(value).item())
    if isinstance(value, numbers.Real | Decimal):
        return cell_text(float(value))
    return str(value)


def _in_microseconds(value: Any) -> Any:
    """NumPy turns times in nanoseconds into bare integers, and coarser ones into Python's own."""
    name = str(value.dtype)
    return value.astype(name.replace("[ns]", "[us]")) if name.endswith("[ns]") else value


def adopt(value: Any, spot: Spot, depth: int = 0) -> Raw:
    """A Python value in the form that the YAML reader gives."""
    if value is None or isinstance(value, _SCALARS):
        return cell_text(value)
    if depth > limits.NESTING:
        limits.refuse_above(limits.NESTING, depth, "levels of nesting", spot.place())
    if isinstance(value, Mapping):
        return _adopt_mapping(value, spot, depth)
    if hasattr(value, "_asdict"):
        return _adopt_mapping(value._asdict(), spot, depth)
    if is_frame(value) or is_array(value):
        return value if depth <= 2 else adopt(_nested_lists(value), spot, depth)
    if getattr(value, "ndim", 1) == 0 or isinstance(value, bytes) or not isinstance(value, Iterable):
        return cell_text(value)
    items = Seq()
    items.text = value.text if isinstance(value, Seq) else None
    ordered = sorted(value, key=str) if isinstance(value, set | frozenset) else list(islice(value, limits.ROWS + 1))
    if len(ordered) > limits.ROWS:
        limits.refuse_above(limits.ROWS, len(ordered), "items", spot.place())
    items += [adopt(item, spot, max(depth, 2) + 1) for item in ordered]
    items.spots = [spot] * len(items)
    return items


def _nested_lists(value: Any) -> Any:
    return value.to_numpy().tolist() if is_frame(value) else value.tolist()


def _adopt_mapping(value: Mapping[Any, Any], spot: Spot, depth: int) -> Map:
    mapping = Map()
    for key, item in value.items():
        name = key if type(key) is str else str(cell_text(key))
        mapping[name] = item if type(item) in _TEXTS else adopt(item, spot, depth + 1)
    if len(mapping) < len(value):
        raise SpecError(Fault("two keys are the same when written as text, such as 1 and '1'", spot.place()))
    mapping.spots = dict.fromkeys(mapping, spot)
    return mapping
