"""Values as text: for ids and keys, and for messages."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable
from functools import lru_cache

from reconf.formula.values import Matrix, Row, Typed, Value
from reconf.native import Floats, floats, kernel

SEPARATORS = ";,|"
BLANKS = " \t\r\n\xa0"
LONGEST_NUMBER = 340  # characters
_SEPARATOR = re.compile(f"[{SEPARATORS}]")
_MINUS, _POINT, _ZERO, _I, _N, _F = map(ord, "-.0inf")


@kernel
def write_number(letters: Floats, at: int, number: float) -> int:
    """Writes a number's usual spelling, to 15 significant digits, as character codes. Gives where it ends."""
    size = abs(number)
    if size < 1e-200:
        letters[at] = _ZERO
        return at + 1
    if number < 0.0:
        letters[at] = _MINUS
        at += 1
    if size == math.inf:
        letters[at] = _I
        letters[at + 1] = _N
        letters[at + 2] = _F
        return at + 3
    decimals = 14 - math.floor(math.log10(size))
    scale = math.pow(10.0, float(abs(decimals)))
    digits = math.floor((size * scale if decimals > 0 else size / scale) + 0.5)
    while decimals > 0 and digits % 10 == 0:
        digits //= 10
        decimals -= 1
    count = decimals + 1 if decimals > 0 else 1
    rest = digits // 10
    length = 1
    while rest > 0:
        rest //= 10
        length += 1
    end = at + (length if length > count else count) + (1 if decimals > 0 else -decimals)
    for back in range(end - at):
        if decimals > 0 and back == decimals:
            letters[end - 1 - back] = _POINT
        elif back < -decimals:
            letters[end - 1 - back] = _ZERO
        else:
            letters[end - 1 - back] = _ZERO + digits % 10
            digits //= 10
    return end


def text_of(value: Value) -> str:
    """A value as it stands beside an id: a number as it was typed, a row as its id."""
    if isinstance(value, str):
        return value
    if isinstance(value, Typed):
        return value.text
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float | int):
        return str(int(value)) if abs(value) < 1e14 and value == int(value) else _spelling(float(value))
    if isinstance(value, Row):
        return repr(value)
    return "" if value is None else show(value)


@lru_cache(maxsize=4096)
def _spelling(number: float) -> str:
    if math.isnan(number):
        return ""
    letters = floats(LONGEST_NUMBER)
    return "".join(chr(int(code)) for code in letters[: write_number(letters, 0, number)])


def show(value: Value, most: int = 12) -> str:
    """A value for a message, with at most `most` items of each list."""
    if value is None:
        return "no value"
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, Matrix):
        return f"{value.name} ({' × '.join(map(str, value.cells.shape))} matrix)"
    if isinstance(value, list):
        return "[" + _some([show(item, most) for item in value[:most]], len(value)) + "]"
    if isinstance(value, dict):
        filled = [(key, item) for key, item in value.items() if item is not None]
        return "{" + _some([f"{key}: {show(item, most)}" for key, item in filled[:most]], len(filled)) + "}"
    if type(value) is float and not 1e-6 <= abs(value) < 1e15:
        return f"{value + 0.0:.12g}"
    return text_of(value)


def _some(shown: list[str], total: int) -> str:
    return ", ".join(shown) + (f", … ({total:,} in all)" if total > len(shown) else "")


def hashable(value: Value) -> Hashable:
    """A key that is equal only for values that no formula can tell apart."""
    if isinstance(value, list):
        return tuple(map(hashable, value))
    if isinstance(value, dict):
        return frozenset((key, hashable(item)) for key, item in value.items())
    key: Hashable = (float(value), value.text) if isinstance(value, Typed) else value
    return key


@lru_cache(maxsize=16384)
def split(text: str) -> list[str]:
    """The items of a list in one cell. The result is shared, and must not be changed."""
    return [item for part in _SEPARATOR.split(text) if (item := part.strip(BLANKS))]
