"""Pieces of messages."""

from __future__ import annotations

from collections.abc import Sequence

from reconf.errors import Fault, series
from reconf.formula.nodes import Source

FEW = 3  # faults of one kind: the rest usually have the same cause


def about(source: Source, message: str, hint: str = "") -> Fault:
    """A fault in a formula as a whole."""
    return Fault(message, source.place, hint, source.text)


def listed(items: Sequence[object], most: int = 12) -> str:
    """Such as `a, b and c`. Of a long list only both ends are shown."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 2 : -1] = [f"… ({len(words) - most + 1:,} more)"]
    return series(words)
