"""The closure for each operator and built-in function."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

from reconf.formula import meanings
from reconf.formula.arithmetic import close
from reconf.formula.clock import clock_table
from reconf.formula.functions import Numeric, numeric
from reconf.formula.indexing import Buckets
from reconf.formula.meanings import Refusal
from reconf.formula.nodes import Call
from reconf.formula.text import show
from reconf.formula.types import MATRIX, NUMBER, STRING, ListOf, Record, RowOf
from reconf.formula.values import Value

if TYPE_CHECKING:
    from reconf.formula.closures import ClosureCompiler

Closure = Callable[[], Value]
Items = Callable[[], Iterable[Value]]


def compile_call(compiler: ClosureCompiler, node: Call) -> Closure:
    if node.function in _SPECIAL:
        return _SPECIAL[node.function](compiler, node)
    if function := numeric(node):
        return _numeric(compiler, node, function)
    if node.function in meanings.STRICT:
        return compiler.strict(node, meanings.STRICT[node.function])
    aggregate = meanings.AGGREGATES[node.function]
    if len(node.arguments) == 1:
        return compiler.guarded(node, aggregate, compiler.items(node.arguments[0]))
    values = _values(compiler, node)  # several values: min or max
    if len(values) == 2:
        return _extreme(node.function == "min", *values)
    return lambda: aggregate([item for value in values if (item := value()) is not None])


def _extreme(least: bool, left: Closure, right: Closure) -> Closure:
    def extreme() -> Value:
        a, b = left(), right()
        if a is None or (b is not None and (b < a if least else b > a)):
            a = b
        return None if a is None else float(a)

    return extreme


def _values(compiler: ClosureCompiler, node: Call) -> list[Closure]:
    return [compiler.value(argument) for argument in node.arguments]


_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def _arithmetic(compiler: ClosureCompiler, node: Call) -> Closure:
    (left, right), error = _values(compiler, node), compiler.failure(node)
    apply = _ARITHMETIC[node.function]

    def arithmetic() -> Value:
        a, b = left(), right()
        if a is None or b is None:
            return None
        result = apply(a, b)
        if result != result:
            raise error(f"{show(a)} {node.function} {show(b)} has no answer", "Treat inf apart, with if.")
        return result

    return arithmetic


def _numeric(compiler: ClosureCompiler, node: Call, function: Numeric) -> Closure:
    kernel = partial(function.kernel, clock_table(compiler.epoch), 0) if function.uses_clock else function.kernel
    kind = node.arguments[0].type
    names = [name for name, _ in kind.fields[:2]] if isinstance(kind, Record) else []

    def apply(*values: Value) -> Value:
        numbers = [record.get(name) for record in values for name in names] if names else values
        if names and None in numbers:
            return None
        result = kernel(*numbers)
        if not math.isnan(result):
            return result
        shown = list(map(show, values))
        written = (
            f"{node.function}({', '.join(shown)})" if node.function.isalpha() else f" {node.function} ".join(shown)
        )
        by_zero = node.function in ("/", "mod") and values[1] == 0
        raise Refusal(f"{written} {'is a division by zero' if by_zero else 'has no answer'}", function.hint)

    return compiler.strict(node, apply)


_ON_NUMBERS: dict[str, Callable[[float, float], bool]] = {
    "=": lambda a, b: a == b or close(a, b),
    "!=": lambda a, b: a != b and not close(a, b),
    "<": lambda a, b: a < b and not close(a, b),
    "<=": lambda a, b: a <= b or close(a, b),
    ">": lambda a, b: a > b and not close(a, b),
    ">=": lambda a, b: a >= b or close(a, b),
}
_EXACT = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def _comparison(compiler: ClosureCompiler, node: Call) -> Closure:
    kind = node.arguments[0].type
    if isinstance(kind, ListOf | Record):
        return compiler.strict(node, lambda a, b: meanings.same(a, b) == (node.function == "="), counted=True)
    left, right = _values(compiler, node)
    compare = (_ON_NUMBERS if kind == NUMBER else _EXACT)[node.function]

    def comparison() -> Value:
        a, b = left(), right()
        return None if a is None or b is None else compare(a, b)

    return comparison


def _inside(compiler: ClosureCompiler, node: Call) -> Closure:
    kind = node.arguments[0].type
    if kind == STRING or isinstance(kind, RowOf):
        return compiler.strict(node, lambda item, items: item in items, counted=True)
    return compiler.strict(node, lambda item, items: any(meanings.same(item, other) for other in items), counted=True)


def _logic(compiler: ClosureCompiler, node: Call) -> Closure:
    left, right = _values(compiler, node)
    decisive = node.function == "or"

    def logic() -> Value:
        a = left()
        if a is decisive:
            return a
        b = right()
        return b if b is decisive or a is not None else None

    return logic


def _if(compiler: ClosureCompiler, node: Call) -> Closure:
    condition, then, otherwise = _values(compiler, node)
    return lambda: then() if condition() else otherwise()


def _default(compiler: ClosureCompiler, node: Call) -> Closure:
    first, fallback = _values(compiler, node)
    return lambda: fallback() if (value := first()) is None else value


def _hasvalue(compiler: ClosureCompiler, node: Call) -> Closure:
    (value,) = _values(compiler, node)
    return lambda: value() is not None


def _list(compiler: ClosureCompiler, node: Call) -> Closure:
    values = _values(compiler, node)
    return lambda: [value() for value in values]


def _as_list(compiler: ClosureCompiler, node: Call) -> Closure:
    (value,) = _values(compiler, node)
    return lambda: [] if (item := value()) is None else [item]


def _length(compiler: ClosureCompiler, node: Call) -> Closure:
    (items,) = _values(compiler, node)
    return lambda: float(len(items() or ()))


def _join(compiler: ClosureCompiler, node: Call) -> Closure:
    if node.type == STRING:
        return compiler.strict(node, meanings.joined_text)
    left, right = map(compiler.counted, node.arguments)
    return compiler.guarded(node, meanings.bounded, lambda: [*(left() or ()), *(right() or ())])


def _record(compiler: ClosureCompiler, node: Call) -> Closure:
    assert isinstance(node.type, Record)
    fields = [(name, value) for (name, _), value in zip(node.type.fields, _values(compiler, node), strict=True)]
    return lambda: {name: value() for name, value in fields}


def _interval(compiler: ClosureCompiler, node: Call) -> Closure:
    build = _record(compiler, node)
    return lambda: None if (interval := build())["start"] is None or interval["end"] is None else interval


def _index(compiler: ClosureCompiler, node: Call) -> Closure:
    kind = node.arguments[0].type
    return compiler.strict(
        node, meanings.cell if kind == MATRIX else meanings.entry if isinstance(kind, ListOf) else dict.get
    )


def _candidates(compiler: ClosureCompiler, node: Call) -> Closure:
    several = isinstance(node.arguments[1].type, ListOf)
    return compiler.strict(node, Buckets.under_any if several else Buckets.under)


def _as_row(compiler: ClosureCompiler, node: Call) -> Closure:
    assert isinstance(node.type, RowOf)
    return compiler.strict(node, partial(meanings.row_by_id, node.type.table))


def _as_rows(compiler: ClosureCompiler, node: Call) -> Closure:
    assert isinstance(node.type, ListOf) and isinstance(node.type.item, RowOf)
    return compiler.guarded(node, partial(meanings.rows_by_id, node.type.item.table), *_values(compiler, node))


def _as_clock(compiler: ClosureCompiler, node: Call) -> Closure:
    return compiler.strict(node, partial(meanings.time_of_day, compiler.epoch.unit_seconds))


_SPECIAL: dict[str, Callable[[ClosureCompiler, Call], Closure]] = {
    **dict.fromkeys(_ARITHMETIC, _arithmetic),
    **dict.fromkeys(_EXACT, _comparison),
    "in": _inside,
    "and": _logic,
    "or": _logic,
    "if": _if,
    "default": _default,
    "hasvalue": _hasvalue,
    "list": _list,
    "as_list": _as_list,
    "length": _length,
    "join": _join,
    "record": _record,
    "interval": _interval,
    "index": _index,
    "candidates": _candidates,
    "among": lambda compiler, node: compiler.strict(node, lambda buckets, item: item in buckets.by_key),
    "range": lambda compiler, node: compiler.counted(node, compiler.strict(node, meanings.numbers_between)),
    "as_row": _as_row,
    "as_rows": _as_rows,
    "as_clock": _as_clock,
}
