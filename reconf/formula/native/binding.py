"""What both kinds of program take from their host, and give back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reconf.formula.analysis import free_variables
from reconf.formula.limits import MAX_ITEMS
from reconf.formula.nodes import Formula, Variable
from reconf.formula.output import Output
from reconf.formula.types import BOOLEAN, INTERVAL, NOTHING, NUMBER, ListOf, RowOf
from reconf.native import Routine

OUTPUT_FLOATS = 2 * MAX_ITEMS


@dataclass(frozen=True)
class Chain:
    """A read that gives a list of rows, as kernels that follow a cursor. A cursor of -1 is the end."""

    first: Callable[..., int]  # (state, *arguments)
    following: Callable[..., int]  # (state, cursor)
    row: Callable[..., int]  # (state, cursor)
    length: Callable[..., float] | None = None  # (state, *arguments), where that is quicker than counting


Reads = Mapping[str, Callable[..., float] | Chain]


@dataclass(frozen=True)
class Bound:
    """A program for one thread and one state: a routine for each formula."""

    routines: tuple[Routine, ...]
    output: Output


def new_output(formulas: Sequence[Formula]) -> Output:
    # Memory that is never written to costs nothing.
    lists = any(isinstance(formula.body.type, ListOf) for formula in formulas)
    return Output(values=np.empty(OUTPUT_FLOATS if lists else 0))


def routine_variables(formula: Formula) -> list[tuple[int, Variable]]:
    """The variables that the formula uses, with their positions. Raises if a routine cannot carry it."""
    kind = formula.body.type
    item = kind.item if isinstance(kind, ListOf) else kind
    if not (item in (NUMBER, BOOLEAN, NOTHING) or isinstance(item, RowOf) or kind == ListOf(INTERVAL)):
        raise TypeError(f"a routine cannot give a {kind}: {formula.source.text}")
    used = free_variables(formula.body)
    carried = [
        (position, variable)
        for position, variable in enumerate(formula.variables[:3])
        if variable.name in used and (variable.type == NUMBER or isinstance(variable.type, RowOf))
    ]
    if len(carried) < len(used):
        raise TypeError(f"a routine takes three rows or numbers, which cannot be {sorted(used)}: {formula.source.text}")
    return carried
