"""Finds the parts of a formula that closures can compute in advance, once or once a row, and computes them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reconf.formula.analysis import free_variables, reads_state, rebuilt, substitute
from reconf.formula.closures import EvaluationError, compile_indexed
from reconf.formula.cost import steps_of_indexed
from reconf.formula.native.heap import Heap
from reconf.formula.native.runtime import FAILED, FAILED_NUMBER
from reconf.formula.nodes import Call, Field, Formula, Node, Variable
from reconf.formula.scope import Epoch
from reconf.formula.types import NUMBER, RowOf, Type
from reconf.formula.values import Value

# A part is left to native code if it takes more than this many steps a row, and more than that many in all.
_STEPS_A_ROW, _STEPS_IN_ALL = 100, 500_000
_CONVERSIONS = ("string", "split", "as_row", "as_rows", "as_numbers", "as_clock")
_ROW = "'row"


@dataclass(frozen=True)
class Hoisted:
    """A constant, or with a variable a column: its value for no row, and then for each row."""

    node: Node
    variable: Variable | None = None


def hoisted(node: Node, kinds: Mapping[str, Type]) -> tuple[Hoisted, Node | None] | None:
    """The node as a constant, or as a column and the row to read it at."""
    names = free_variables(node)
    if isinstance(node, Variable):
        return None
    if not reads_state(node) and len(names) < 2:
        if not names:
            return Hoisted(node), None
        (name,) = names
        kind = kinds[name]
        if isinstance(kind, RowOf) and steps_of_indexed(node) <= max(
            _STEPS_A_ROW, _STEPS_IN_ALL / (1 + len(kind.table.rows))
        ):
            variable, row = Variable(kind, _ROW), Variable(kind, name)
            return Hoisted(substitute(node, {row: variable}), variable), row
    return _through_a_row(node)


def _through_a_row(node: Node) -> tuple[Hoisted, Node] | None:
    """Fields and conversions of any row, as in `string(resourcefor(t).line)`, are a column too."""
    if isinstance(node, Field):
        inner = node.of
    elif isinstance(node, Call) and node.function in _CONVERSIONS:
        inner = node.arguments[0]
    else:
        return None
    found = (
        (Hoisted(row := Variable(inner.type, _ROW), row), inner)
        if isinstance(inner.type, RowOf)
        else _through_a_row(inner)
    )
    if found is None:
        return None
    column, source = found
    return replace(column, node=rebuilt(node, lambda _: column.node)), source


def packed(part: Hoisted, heap: Heap, epoch: Epoch) -> int:
    """The entry of `places`: the address of a number, of a column's first row, or any other constant itself."""
    values, failures = _values(part, epoch)
    cells = heap.pack(part.node.type, values)
    cells[np.array(failures, np.int64)] = FAILED_NUMBER if part.node.type == NUMBER else FAILED
    if part.variable is not None:
        return heap.append(cells) + 1
    return heap.append(cells) if part.node.type == NUMBER else int(cells[0])


def _values(part: Hoisted, epoch: Epoch) -> tuple[list[Value], list[int]]:
    """The values, and the positions of those that are errors."""
    node, variable = part.node, part.variable
    rows = variable.type.table.rows if variable and isinstance(variable.type, RowOf) else []
    if isinstance(node, Field) and node.of == variable:
        return [None, *(row.fields[node.name] for row in rows)], []
    evaluate = compile_indexed(Formula(node, (variable or Variable(NUMBER, _ROW),)), epoch, {}, explained=False)
    values: list[Value] = []
    failures = []
    for position, row in enumerate([None, *rows]):
        try:
            values.append(evaluate(row))
        except EvaluationError:
            values.append(None)
            failures.append(position)
    return values, failures
