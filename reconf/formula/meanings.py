"""What the functions on lists, text, rows and matrices do to Python values."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from itertools import islice

from reconf.errors import suggestion
from reconf.formula.arithmetic import close, range_length
from reconf.formula.clock import seconds_after_midnight
from reconf.formula.limits import MAX_ITEMS, MAX_RANGE, MAX_TEXT
from reconf.formula.text import BLANKS, show, split, text_of
from reconf.formula.values import Matrix, Row, Table, Value

Hint = str | Callable[[], str]


class Refusal(Exception):
    """A function has no answer. Its arguments are a message and a hint; the closure that called it adds the place."""


def same(a: Value, b: Value) -> bool:
    """Equality of two values of one type. Inside lists and records, no value equals no value."""
    if a is None or b is None:
        return a is b
    if isinstance(a, float):
        return close(a, b)
    if isinstance(a, list):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, dict):
        return all(same(a.get(key), b.get(key)) for key in a.keys() | b.keys())
    return bool(a == b)


def _checked(result: float, name: str) -> float:
    if result != result:
        raise Refusal(f"this {name} has no answer, because of an inf among its values", "Filter those out with if.")
    return result


# The built-in sum compensates for rounding from Python 3.12 on, and would then differ from native code.
def _sum(items: Iterable[float]) -> float:
    total = 0.0
    for item in items:
        total += item
    return _checked(total, "sum")


def _product(items: Iterable[float]) -> float:
    total = 1.0
    for item in items:
        total *= item
    return _checked(total, "product")


def _mean(items: Iterable[float]) -> float | None:
    values = list(items)
    return _sum(values) / len(values) if values else None


def _stdev(items: Iterable[float]) -> float | None:
    count = mean = squares = 0.0
    for item in items:
        count += 1.0
        step = item - mean
        mean += step / count
        squares += step * (item - mean)
    return math.sqrt(abs(_checked(squares, "stdev")) / count) if count else None


def _extreme(pick: Callable[..., float | None]) -> Callable[[Iterable[float]], float | None]:
    return lambda items: None if (best := pick(items, default=None)) is None else float(best)


def _identity(value: Value) -> Hashable:
    if isinstance(value, list):
        return tuple(map(_identity, value))
    if isinstance(value, dict):
        return frozenset((key, _identity(item)) for key, item in value.items() if item is not None)
    key: Hashable = value
    return key


def _distinct(items: Iterable[Value]) -> list[Value]:
    firsts: dict[Hashable, Value] = {}
    for item in bounded(items):
        firsts.setdefault(_identity(item), item)
    return list(firsts.values())


# Each is given only the items that have a value.
AGGREGATES: dict[str, Callable[[Iterable[Value]], Value]] = {
    "sum": _sum,
    "product": _product,
    "min": _extreme(min),
    "max": _extreme(max),
    "mean": _mean,
    "stdev": _stdev,
    "count": lambda items: float(sum(item is not False for item in items)),
    "all": all,
    "any": any,
    "first": lambda items: next(iter(items), None),
    "distinct": _distinct,
}


def bounded(items: Iterable[Value]) -> list[Value]:
    listed = list(islice(items, MAX_ITEMS + 1))
    if len(listed) > MAX_ITEMS:
        raise Refusal(f"this list has more than {MAX_ITEMS:,} items, which is the limit", "Narrow it with if.")
    return listed


def joined_text(a: str, b: str) -> str:
    if len(a) + len(b) > MAX_TEXT:
        raise Refusal(f"this text has more than {MAX_TEXT:,} characters, which is the limit", "")
    return a + b


def numbers_between(first: float, last: float) -> list[float]:
    length = range_length(first, last)
    if length > MAX_RANGE:
        message = (
            f"the range from {show(first)} to {show(last)} has more than {MAX_RANGE:,} numbers, which is the limit"
        )
        raise Refusal(message, "Count in larger steps, and multiply.")
    return [first + step for step in range(int(length))]


def row_by_id(table: Table, text: str) -> Row | None:
    row = table.by_id.get(text)
    if row is None and text:
        raise Refusal(f"{table.name} has no row with the id {show(text)}", lambda: suggestion(text, table.by_id))
    return row


def rows_by_id(table: Table, text: str | None) -> list[Row | None]:
    if text in table.by_id:  # an id may itself hold a comma
        return [table.by_id[text or ""]]
    return [row_by_id(table, part) for part in split(text or "")]


def numbers_in(text: str) -> list[float]:
    # Beside another separator, a comma is more likely a decimal mark, and then must not split a number in two.
    parts = text.replace("|", ";").split(";") if ";" in text or "|" in text else text.split(",")
    try:
        numbers = [float(part) for part in parts if part.strip(BLANKS)]
    except ValueError:
        numbers = [math.nan]
    if any(map(math.isnan, numbers)):
        raise Refusal(f"{show(text)} is not a number or a list of numbers", "Write a list as 1.5; 2; 3.")
    return numbers


def time_of_day(unit_seconds: float, text: str) -> float:
    seconds = seconds_after_midnight(text)
    if seconds is None:
        raise Refusal(f"{show(text)} is not a time of day", "Write one such as 06:00.")
    return seconds / unit_seconds


def _position(position: float, length: int, owner: str, unit: str) -> int:
    if not (1.0 <= position <= length and position == int(position)):
        hint = f"Positions are whole numbers from 1 to {length}." if length else "It is empty."
        raise Refusal(f"{owner} has no {unit} {show(position)}", hint)
    return int(position) - 1


def entry(items: list[Value], position: float) -> Value:
    return items[_position(position, len(items), "the list", "item")]


def axis_names(matrix: Matrix, axis: int) -> dict[str, int]:
    """The positions of the rows (axis 0) or columns by name. Without names, they are called 1, 2, …"""
    names = matrix.column_names if axis else matrix.row_names
    return _numbered(matrix.cells.shape[axis]) if names is None else names


@lru_cache(maxsize=16)
def _numbered(length: int) -> dict[str, int]:
    return {str(position + 1): position for position in range(length)}


def _along(matrix: Matrix, axis: int, key: str | float) -> int:
    owner, unit = f"the matrix {matrix.name}", "column" if axis else "row"
    if not isinstance(key, str):
        return _position(key, matrix.cells.shape[axis], owner, unit)
    names = axis_names(matrix, axis)
    if key in names:
        return names[key]
    message = f"{owner} has no {unit} {show(key)}"
    if (matrix.column_names if axis else matrix.row_names) is None:
        raise Refusal(message, f"Its {unit}s have no names, and are numbered from 1 to {len(names)}.")
    raise Refusal(message, lambda: f"Add it to the matrix, or correct the name. {suggestion(key, names)}")


def cell(matrix: Matrix, row: str | float, column: str | float) -> float | None:
    value: float = matrix.cells.item(_along(matrix, 0, row), _along(matrix, 1, column))
    return value if value == value else None


# These have no value if an argument has none.
STRICT: dict[str, Callable[..., Value]] = {
    "negate": lambda number: -number,
    "not": lambda truth: not truth,
    "as_number": float,
    "string": text_of,
    "split": split,
    "as_numbers": numbers_in,
    "xy": lambda x, y: {"x": x, "y": y},
    "latlong": lambda lat, long: {"lat": lat, "long": long},
}
