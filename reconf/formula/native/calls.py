"""Source for the operators and functions on numbers, text, records, maps and matrices."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from reconf.formula.analysis import fails_itself
from reconf.formula.clock import clock_table
from reconf.formula.conversions import number, wrap
from reconf.formula.functions import Numeric, call, numeric
from reconf.formula.indexing import Index
from reconf.formula.native import conditions, lists, runtime
from reconf.formula.native.aggregates import AGGREGATES
from reconf.formula.native.heap import positions_by_name
from reconf.formula.native.source import Operand, absent_at, all_present, loaded
from reconf.formula.nodes import Call, Data, Literal, Loop, Node, Repeat, Variable
from reconf.formula.types import BOOLEAN, MATRIX, NOTHING, NUMBER, STRING, ListOf, MapOf, Record, RowOf, Type

if TYPE_CHECKING:
    from reconf.formula.native.emitter import Emitter


def emit(out: Emitter, node: Call) -> Operand:
    function = numeric(node)
    return _numeric(out, node, function) if function else _EMITTERS[node.function](out, node)


def _calculated(out: Emitter, node: Call, expression: str, operands: list[Operand]) -> Operand:
    """NaN from numbers that all have a value is an error."""
    result = out.let(expression)
    sure = all(operand.sure for operand in operands)
    if fails_itself(node):
        out.fail_if(f"{result} != {result}" + ("" if sure else f" and {all_present(*operands)}"))
    return Operand(result, NUMBER, sure=sure, plain=True)


def _arithmetic(out: Emitter, node: Call) -> Operand:
    a, b = map(out.number, node.arguments)
    return _calculated(out, node, f"{a.code} {node.function} {b.code}", [a, b])


def _negate(out: Emitter, node: Call) -> Operand:
    operand = out.number(node.arguments[0])
    return _calculated(out, node, f"-{operand.code}", [operand])


def _numeric(out: Emitter, node: Call, function: Numeric) -> Operand:
    operands = [
        operand
        for argument in node.arguments
        for operand in (out.coordinates(argument) if isinstance(argument.type, Record) else [out.number(argument)])
    ]
    arguments = [operand.code for operand in operands]
    if node.function == "^" and node.arguments[1] == number(2):  # spares compiling the general case
        return _calculated(out, node, f"{arguments[0]} * {arguments[0]}", operands)
    if function.uses_clock:
        table = out.value(_own_data(ListOf(NUMBER), "clock", clock_table(out.epoch)))
        arguments = ["m", f"{table.code} + 1", *arguments]
    return _calculated(out, node, out.call(function.kernel, *arguments), operands)


def _own_data(kind: Type, purpose: str, value: object) -> Data:
    return Data(kind, f"'{purpose}", value)


def _as_number(out: Emitter, node: Call) -> Operand:
    truth = out.value(node.arguments[0])
    return out.unless_absent(f"float({truth.code})", NUMBER, truth)


def _text(out: Emitter, node: Call, kernel: Callable[..., int]) -> Operand:
    arguments = [out.value(argument).code for argument in node.arguments]
    out.module.builds_texts = True
    out.lasting += 1  # the tree of built texts points to it
    return out.allocated(node.type, kernel, *arguments)


def _string(out: Emitter, node: Call) -> Operand:
    operand = out.value(node.arguments[0])
    if operand.type == BOOLEAN:
        true, false = (out.value(Literal(STRING, word)).code for word in ("true", "false"))
        return out.unless_absent(f"({true} if {operand.code} == 1 else {false})", STRING, operand)
    out.module.needs_spellings |= not operand.plain
    return _text(out, node, runtime.number_text)


def _join(out: Emitter, node: Call) -> Operand:
    return _text(out, node, runtime.join_texts) if node.type == STRING else lists.built(out, node)


def _built_from_two(out: Emitter, node: Call) -> Operand:
    """A point, an interval or a range, which has no value unless its first two arguments have."""
    ends = [out.value(argument) for argument in node.arguments[:2]]
    return out.unless_absent(lists.built(out, node).code, node.type, *ends)


def _looked_up(out: Emitter, kind: Type, pairs: Operand, key: Operand) -> Operand:
    exact = key.type != NUMBER
    address = out.call(runtime.locate, "m", pairs.code, f"float({key.code})", exact, absent_at(kind))
    return Operand(out.let(loaded(kind, address)), kind)


def _index(out: Emitter, node: Call) -> Operand:
    of, key, *_ = node.arguments
    if of.type == MATRIX:
        row, column = (out.number(_position(out, of, axis, node.arguments[1 + axis])).code for axis in (0, 1))
        return out.checked(out.call(runtime.cell, "context", out.value(of).code, row, column), NUMBER)
    if isinstance(of.type, MapOf):
        return _looked_up(out, node.type, out.value(of), out.value(key))
    if isinstance(of.type, Record):  # a list of its fields, by the position of the name
        positions = {name: at + 1.0 for at, (name, kind) in enumerate(of.type.fields) if kind != NOTHING}
        key = wrap(NUMBER, "index", _own_data(MapOf(NUMBER), f"fields of {of.type.fields}", positions), key)
    entry = out.call(runtime.entry_at, "m", out.value(of).code, out.number(key).code, absent_at(node.type))
    return Operand(out.let(loaded(node.type, out.checked(entry, of.type).code)), node.type)


def _position(out: Emitter, matrix: Node, axis: int, key: Node) -> Node:
    """A row's or column's number: 0 for an unknown name. As a node of its own, it can be hoisted."""
    if key.type == NUMBER:
        return key
    names: Node
    if isinstance(matrix, Data) and matrix.value is not None:
        names = _own_data(MapOf(NUMBER), f"axis {axis} of {matrix.name}", positions_by_name(matrix.value, axis))
    else:
        handle = out.value(matrix)
        names = out.as_node(out.unless_absent(f"int(m[{handle.code} + {4 + axis}])", MapOf(NUMBER), handle))
    return call("if", call("hasvalue", key), call("default", call("index", names, key), number(0)))


def _candidates(out: Emitter, node: Call) -> Operand:
    index, probe = node.arguments
    assert isinstance(index, Index)
    key = out.number(probe)
    return out.value(index.over) if isinstance(key.type, ListOf) else _looked_up(out, node.type, out.value(index), key)


def _among(out: Emitter, node: Call) -> Operand:
    index, item = map(out.value, node.arguments)
    return out.unless_absent(f"int({_looked_up(out, ListOf(item.type), index, item).present})", BOOLEAN, index, item)


def _known_row(kind: Type, text: Node) -> Node:
    assert isinstance(kind, RowOf)
    return wrap(kind, "index", _own_data(MapOf(kind), "ids", kind.table.by_id), text)


def _as_row(out: Emitter, node: Call) -> Operand:
    text = out.value(node.arguments[0])
    row = out.value(_known_row(node.type, out.as_node(text)))
    out.fail_if(f"{row.code} < 0 and {text.present} and m[{text.code}] > 0.0")
    return row


def _as_rows(out: Emitter, node: Call) -> Operand:
    assert isinstance(node.type, ListOf)
    text = out.as_node(out.value(node.arguments[0]))
    whole, part = _known_row(node.type.item, text), Variable(STRING, f"{text.name} part")
    parts = Repeat(node.type, wrap(node.type.item, "as_row", part), (Loop(part, wrap(ListOf(STRING), "split", text)),))
    return out.value(call("if", call("hasvalue", whole), wrap(node.type, "as_list", whole), parts))


# `as_numbers` and `as_clock` are missing because the checker allows them only where they are hoisted.
_EMITTERS: dict[str, Callable[[Emitter, Call], Operand]] = {
    **AGGREGATES,
    **dict.fromkeys("+-*", _arithmetic),
    **dict.fromkeys(conditions.COMPARISONS, conditions.comparison),
    **dict.fromkeys(("list", "as_list", "record"), lists.built),
    **dict.fromkeys(("xy", "latlong", "interval", "range"), _built_from_two),
    "negate": _negate,
    "and": conditions.logic,
    "or": conditions.logic,
    "not": conditions.denial,
    "hasvalue": conditions.hasvalue,
    "if": conditions.choice,
    "default": conditions.default,
    "as_number": _as_number,
    "string": _string,
    "split": lambda out, node: _text(out, node, runtime.split_text),
    "join": _join,
    "index": _index,
    "candidates": _candidates,
    "among": _among,
    "as_row": _as_row,
    "as_rows": _as_rows,
}
