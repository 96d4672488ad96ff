"""Numbers and times as results give them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from reconf.spec.timeline import Timeline


def trimmed(number: float) -> float:
    """Without the noise of binary fractions, so that 0.1 + 0.2 is 0.3. It moves far less than rules tolerate."""
    rounded = round(float(number), 6)
    return rounded if abs(rounded - number) <= 1e-11 + 1e-13 * abs(number) else float(number)


def figure(number: float | None) -> int | float | None:
    """A number for JSON, which has no infinity."""
    if number is None or not math.isfinite(number):
        return None
    number = trimmed(number)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def plain(value: Any, number: Callable[[float], Any] = float) -> Any:
    """A copy in which mappings, tuples and NumPy's values are dicts, lists and Python's own."""
    if isinstance(value, Mapping):
        return {key: plain(item, number) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, number) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist(), number)
    return number(value) if isinstance(value, float) else value


def for_json(value: Any) -> Any:
    return plain(value, figure)


def json_time(timeline: Timeline, time: float) -> str | int | float | None:
    return timeline.iso(time) if timeline.dated and timeline.has_date(time) else figure(time)


def readable(number: float) -> str:
    """A number for people: up to three decimals, or more where it would otherwise show as 0."""
    number = trimmed(number) + 0.0
    if not math.isfinite(number) or abs(number) >= 1e15 or 0 < abs(number) < 0.1:
        return f"{number:.4g}"
    return f"{number:.3f}".rstrip("0").rstrip(".")


def grouped(number: float) -> str:
    """With a comma between thousands, and without thousandths once it is in the hundreds."""
    number = round(number, 2) if abs(number) >= 100 else number
    return re.sub(r"^-?[0-9]{4,}", lambda digits: f"{int(digits[0]):,}", readable(number))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
