"""The typing rules of the operators."""

from __future__ import annotations

from collections.abc import Callable, Container
from functools import partial, reduce

from reconf.errors import nearest, suggestion
from reconf.formula.application import BAD, Application
from reconf.formula.conversions import (
    as_list,
    common_type,
    convert,
    described,
    fields_of,
    has_ids,
    is_invalid,
    unified,
)
from reconf.formula.limits import MAX_COMPARED_LISTS
from reconf.formula.nodes import Data, Field, Literal, Node, Origin
from reconf.formula.types import BOOLEAN, MATRIX, NOTHING, NUMBER, STRING, ListOf, MapOf, Record, RowOf, Type
from reconf.formula.values import Matrix

Rule = Callable[[Application], Node]


def nothing(call: Application) -> Node:
    return Literal(NOTHING, None, origin=call.origin)


def _arithmetic(function: str, call: Application) -> Node:
    return call.result(NUMBER, function, *call.take_all(NUMBER))


def _negate(call: Application) -> Node:
    operand = call.take(0, NUMBER)
    if isinstance(operand, Literal) and isinstance(operand.value, float):
        return Literal(NUMBER, 0.0 - operand.value, origin=call.origin)
    return call.result(NUMBER, "negate", operand)


def _add(call: Application) -> Node:
    kinds = [node.type for node in call.nodes]
    if any(isinstance(kind, ListOf) for kind in kinds):
        lists = unified(call.nodes)
        return call.result(lists[0].type, "join", *lists) if lists else _incompatible(call, "joined to")
    if STRING in kinds:
        return call.result(STRING, "join", *call.take_all(STRING))
    return _arithmetic("+", call)


def _logic(function: str, call: Application) -> Node:
    if not call.nodes:
        return call.refuse(None, f"{function} needs at least one condition")
    return reduce(lambda left, right: call.result(BOOLEAN, function, left, right), call.take_all(BOOLEAN))


def _incompatible(call: Application, verb: str) -> Node:
    left, right = (node.type for node in call.nodes)
    hint = ""
    if isinstance(left, RowOf) and isinstance(right, RowOf):
        hint = "They are rows of different tables. Add .id to both to compare their ids."
    elif isinstance(left, ListOf) != isinstance(right, ListOf) and call.name in ("=", "!="):
        hint = "To look for an item in a list, write: item in list."
    elif {left, right} == {NUMBER, STRING}:
        hint = "Write numbers and dates without quotes, and give a column's type in metadata."
    return call.refuse(None, f"{described(left)} cannot be {verb} {described(right)}", hint)


def is_comparable(kind: Type, lists: int = MAX_COMPARED_LISTS) -> bool:
    if isinstance(kind, ListOf):
        return lists > 0 and is_comparable(kind.item, lists - 1)
    if isinstance(kind, Record):
        return all(is_comparable(field, lists) for _, field in kind.fields)
    return not isinstance(kind, MapOf) and kind != MATRIX


def _compared_as(left: Type, right: Type) -> Type | None:
    if isinstance(left, RowOf) and isinstance(right, RowOf) and left != right:
        return None
    if isinstance(left, ListOf) != isinstance(right, ListOf) and NOTHING not in (left, right):
        return None
    kind = BOOLEAN if {left, right} == {BOOLEAN, STRING} else common_type(left, right)
    return kind if kind and is_comparable(kind) else None


def _compare(function: str, kind: Type | None, call: Application) -> Node:
    left, right = (convert(node, kind) if kind else None for node in call.nodes)
    if left is None or right is None:
        return _incompatible(call, "compared with")
    if NOTHING in (node.type for node in call.nodes):
        return Literal(BOOLEAN, None, origin=call.origin)
    return call.result(BOOLEAN, function, left, right)


def _equality(function: str, call: Application) -> Node:
    return _compare(function, _compared_as(*(node.type for node in call.nodes)), call)


def _order(function: str, call: Application) -> Node:
    by_text = all(node.type in (STRING, NOTHING) or has_ids(node.type) for node in call.nodes)
    return _compare(function, STRING if by_text else NUMBER, call)


def _inside(call: Application) -> Node:
    item, among = call.nodes
    if NOTHING in (item.type, among.type):
        return Literal(BOOLEAN, None, origin=call.origin)
    if isinstance(among.type, MapOf) or (isinstance(among.type, Record) and _shared_type(among.type)):
        return call.result(BOOLEAN, "hasvalue", _index(call.on(among, item)))
    items = as_list(among)
    kind = _compared_as(item.type, items.type.item) if items and isinstance(items.type, ListOf) else None
    one, many = kind and convert(item, kind), items and kind and convert(items, ListOf(kind))
    if one and many:
        return call.result(BOOLEAN, "in", one, many)
    hint = "To compare two lists, write all(x in b for x in a), or any(…)." if isinstance(item.type, ListOf) else ""
    return call.refuse(None, f"{described(item.type)} cannot be in {described(among.type)}", hint)


def written_list(call: Application) -> Node:
    items = unified(call.nodes)
    if items is None:
        kinds = " and ".join(dict.fromkeys(described(node.type) for node in call.nodes))
        return call.refuse(None, f"this list mixes {kinds}", "The items of a list are all of one kind.")
    return call.result(ListOf(items[0].type if items else NOTHING), "list", *items)


def _shared_type(record: Record) -> Type | None:
    kinds = {kind for _, kind in record.fields} - {NOTHING}
    return None if len(kinds) > 1 else next(iter(kinds), NOTHING)


def _index(call: Application) -> Node:
    if len(call.nodes) < 2:
        return call.refuse(None, f"{call.name} takes a list and a position")
    of = call.nodes[0]
    if of.type == MATRIX:
        return _cell(call)
    if len(call.nodes) > 2:
        entry = _index(call.on(*call.nodes[:2]))
        return BAD if is_invalid(entry.type) else _index(call.on(entry, *call.nodes[2:]))
    if of.type == NOTHING:
        return nothing(call)
    if isinstance(of.type, MapOf):
        return call.result(of.type.item, "index", of, call.take(1, STRING))
    if isinstance(of.type, Record) and (kind := _shared_type(of.type)):
        return call.result(kind, "index", of, call.take(1, STRING))
    if isinstance(of.type, ListOf) and has_ids(of.type.item) and isinstance(of, Data) and call.nodes[1].type == STRING:
        return call.take(1, of.type.item)
    if isinstance(of.type, ListOf) or of.type == STRING:
        items = call.take_list(0)
        assert isinstance(items.type, ListOf)
        return call.result(items.type.item, "index", items, call.take(1, NUMBER))
    hint = "Write a dot and the name of a field." if fields_of(of.type) else ""
    return call.refuse(0, f"this is {described(of.type)}, which has no entries to pick with […]", hint)


def _cell(call: Application) -> Node:
    if len(call.nodes) != 3:
        return call.refuse(None, "a matrix takes a row and a column", "Write matrix[row, column].")
    of = call.nodes[0]
    keys = []
    for position in (1, 2):
        numbered = False
        if isinstance(of, Data) and isinstance(of.value, Matrix):
            numbered = (of.value.row_names if position == 1 else of.value.column_names) is None
        keys.append(call.take(position, (NUMBER, STRING) if numbered else STRING))
    return call.result(NUMBER, "index", of, *keys)


def field(call: Application, name: str, functions: Container[str] = ()) -> Node:
    """`functions` are the host's, which users take for fields: `t.end` for `end(t)`."""
    of = call.nodes[0]
    known = fields_of(of.type)
    if name in known:
        return Field(known[name], of, name, origin=call.origin)
    if isinstance(of.type, MapOf):
        return _index(call.on(of, Literal(STRING, name)))
    if of.type == NOTHING or (isinstance(of.type, RowOf) and not of.type.table.rows and not known.keys() - {"id"}):
        return nothing(call)
    if known:
        owner = of.type.table.name if isinstance(of.type, RowOf) else of.origin.text or str(of.type)
        message, hint = f"{owner} has no field {name}", suggestion(name, known)
        meant = next((function for function in (name, f"{name}for") if function in functions), None)
        if meant and isinstance(of.type, RowOf) and not nearest(name, known):
            hint = f"Did you mean {meant}({of.origin.text})?"
    elif isinstance(of.type, ListOf):
        message = f"this is {described(of.type)}, so it has no field {name}"
        hint = f"Go through its items, as in x.{name} for x in {of.origin.text}."
    else:
        message = f"{of.origin.text} is {described(of.type)}, so it has no field {name}"
        hint = "If it holds the id of a row, give the table's name as its type in metadata."
    source, end = call.origin.source, call.origin.end
    call.faults.append(Origin(source, max(0, end - len(name)), end).fault(message, hint))
    return BAD


OPERATORS: dict[str, Rule] = {
    "+": _add,
    **{sign: partial(_arithmetic, sign) for sign in "-*/^"},
    "negate": _negate,
    "plus": lambda call: call.take(0, NUMBER),
    **{sign: partial(_equality, sign) for sign in ("=", "!=")},
    **{sign: partial(_order, sign) for sign in ("<", "<=", ">", ">=")},
    "in": _inside,
    "not": lambda call: call.result(BOOLEAN, "not", call.take(0, BOOLEAN)),
    **{word: partial(_logic, word) for word in ("and", "or")},
    "list": written_list,
    "index": _index,
}
