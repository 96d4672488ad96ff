"""Numbers and names as they stand in a sentence."""

from __future__ import annotations

import math
from collections.abc import Sequence

from reconf.errors import series
from reconf.formula import show
from reconf.formula.values import Row, Value
from reconf.spec.timeline import Timeline


def figure(number: float) -> str:
    return f"{number + 0.0:.10g}" if math.isfinite(number) else str(number)


def listing(items: Sequence[object], most: int = 6) -> str:
    """Such as "A, B and C", or "A, B and 7 more"."""
    names = [str(item) for item in items[:most]]
    if len(items) > most:
        names.append(f"{len(items) - most:,} more")
    return series(names)


def on(resource: Row | None) -> str:
    return "" if resource is None else f" on {resource}"


def owner(resource: Row | None) -> str:
    """Who has the hours and the capacity, also where the tasks need no resource."""
    return "the site" if resource is None else str(resource)


def measure(dimension: int, dimensions: int) -> str:
    """Tells apart the entries of a load or a limit that is a list."""
    return f" (entry {dimension + 1} of {dimensions})" if dimensions > 1 else ""


def shown(value: Value, timeline: Timeline) -> str:
    """Any value of a formula, briefly, and an interval with its dates."""
    if isinstance(value, dict) and value.keys() >= {"start", "end"} and None not in (value["start"], value["end"]):
        return value.get("label") or f"{timeline.show(value['start'])} to {timeline.show(value['end'])}"
    return figure(value) if type(value) is float else show(value, 8)


def one_line(text: str) -> str:
    return " ".join(text.split())
