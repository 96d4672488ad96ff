"""Routines that run on closures."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from reconf.formula.closures import EvaluationError, compile_indexed
from reconf.formula.indexing import indexed
from reconf.formula.native.binding import Bound, Chain, Reads, new_output, routine_variables
from reconf.formula.nodes import Formula, Read, walk
from reconf.formula.output import Output
from reconf.formula.scope import Epoch
from reconf.formula.types import BOOLEAN, ListOf, RowOf, Type
from reconf.formula.values import Row, Value
from reconf.native import Bundle, Routine


class ClosureProgram:
    """Behaves as `Program` does, without compiling anything."""

    def __init__(self, formulas: Sequence[Formula], epoch: Epoch, state_type: type | None, reads: Reads) -> None:
        self._formulas = [replace(formula, body=indexed(formula.body)) for formula in formulas]
        self._epoch = epoch
        self._reads = reads
        nodes = (node for formula in formulas for node in walk(formula.body))
        self._results = {node.function: node.type for node in nodes if isinstance(node, Read)}

    def bind(self, state: Bundle | None) -> Bound:
        reads = {name: _on_values(self._reads[name], kind, state) for name, kind in self._results.items()}
        output = new_output(self._formulas)
        return Bound(tuple(self._routine(formula, reads, output) for formula in self._formulas), output)

    def _routine(self, formula: Formula, reads: dict[str, Callable[..., Value]], output: Output) -> Routine:
        carried = routine_variables(formula)
        used = replace(formula, variables=tuple(variable for _, variable in carried))
        evaluate = compile_indexed(used, self._epoch, reads, explained=False)
        decoders = [(position, _decoder(variable.type)) for position, variable in carried]

        def routine(*numbers: int) -> float:
            try:
                value = evaluate(*[decode(numbers[position]) for position, decode in decoders])
            except EvaluationError:
                output.failed = 1
                return math.nan
            return _write(value or (), output) if is_list else _encoded(value)

        is_list = isinstance(formula.body.type, ListOf)
        return Routine(routine)


def _decoder(kind: Type) -> Callable[[float], Value]:
    if isinstance(kind, RowOf):
        rows = kind.table.rows
        return lambda index: rows[int(index)] if index >= 0 else None
    convert = bool if kind == BOOLEAN else float
    return lambda number: convert(number) if number == number else None


def _encoded(value: Value) -> float:
    return math.nan if value is None else float(value.index if type(value) is Row else value)


def _write(items: Sequence[Value], output: Output) -> float:
    count = 0
    for item in items:
        parts = (item.get("start"), item.get("end")) if isinstance(item, dict) else (item,)
        if None not in parts:
            for part in parts:
                output.values[count] = _encoded(part)
                count += 1
    return float(count)


def _on_values(read: Callable[..., float] | Chain, result: Type, state: Bundle | None) -> Callable[..., Value]:
    """A read's kernels as a function from and to Python values."""
    decode = _decoder(result.item if isinstance(result, ListOf) else result)

    def apply(*values: Value) -> Value:
        arguments = [value.index if type(value) is Row else value for value in values]
        if not isinstance(read, Chain):
            return decode(read(state, *arguments))
        rows, cursor = [], read.first(state, *arguments)
        while cursor >= 0:
            rows.append(decode(read.row(state, cursor)))
            cursor = read.following(state, cursor)
        return rows

    return apply
