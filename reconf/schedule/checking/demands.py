"""What the values of hooks must be like, beyond their types."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reconf.schedule.checking.classes import Mask
from reconf.schedule.checking.grid import Numbers


@dataclass(frozen=True)
class Demand:
    broken: Callable[[Numbers], Mask]  # no value is NaN
    complaint: str  # follows the name of the hook
    hint: str = ""


NOT_NEGATIVE = Demand(lambda values: values < 0, "cannot be negative")
FINITE = Demand(np.isinf, "must be finite")
WHOLE = Demand(lambda values: np.floor(values) < values, "must be a whole number of rows")
_NO_UNLOADING = Demand(
    NOT_NEGATIVE.broken, "cannot be negative here", "A negative load frees room only under multitasking: none."
)
_GIVEN = Demand(np.isnan, "must have a value", "Fill in the cell, or write default(…, 0) to count it as nothing.")
_FINITE_OR_INCAPABLE = Demand(np.isinf, "must be finite", "To keep a task off a resource, use capability.")

_BY_HOOK = {
    "duration": (NOT_NEGATIVE, _FINITE_OR_INCAPABLE),
    "setup": (NOT_NEGATIVE,),
    "wrapup": (NOT_NEGATIVE,),
    "reload": (NOT_NEGATIVE,),
    "lag": (FINITE,),
    "best_time": (Demand(np.isposinf, "must be finite", "To start as late as possible, give time.end a value."),),
    "load": (_GIVEN, _FINITE_OR_INCAPABLE),
}


def demands_on(key: str, multitasking: str) -> tuple[Demand, ...]:
    demands = _BY_HOOK.get(key, ())
    return (*demands, _NO_UNLOADING) if key == "load" and multitasking != "none" else demands
