"""Makes a value of one type stand for another, where that has one plain meaning.

| call | from | to |
|---|---|---|
| `string` | a number as typed, a row, a truth value | text |
| `as_number` | a truth value | 1 or 0 |
| `as_row`, `as_rows` | an id, or ids in one cell | a row, a list of rows |
| `split`, `as_numbers` | a list in one cell | a list of text, of numbers |
| `as_list` | a single value | a list of one, or of none |
| `as_clock` | text such as "06:00" | the time since midnight |
| `record` | the values of fields | the record of the call's type |
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reconf.formula.analysis import fresh_name, is_cell, is_constant, variable_names
from reconf.formula.nodes import Call, Field, Literal, Loop, Node, Repeat, Variable
from reconf.formula.text import text_of
from reconf.formula.types import (
    BOOLEAN,
    INTERVAL,
    INVALID,
    LATLONG,
    MATRIX,
    NOTHING,
    NUMBER,
    STRING,
    XY,
    ListOf,
    MapOf,
    Record,
    RowOf,
    Type,
)

_TRUTH_WORDS = {"true": True, "yes": True, "y": True, "x": True, "false": False, "no": False, "n": False}


def number(value: float) -> Literal:
    return Literal(NUMBER, float(value))


def wrap(result: Type, function: str, *arguments: Node) -> Call:
    """A call that stands where its first argument was written."""
    return Call(result, function, arguments, origin=arguments[0].origin)


def is_invalid(kind: Type) -> bool:
    return kind == INVALID or (isinstance(kind, ListOf | MapOf) and is_invalid(kind.item))


def fields_of(kind: Type) -> Mapping[str, Type]:
    if isinstance(kind, RowOf):
        return kind.table.fields
    return dict(kind.fields) if isinstance(kind, Record) else {}


def has_ids(kind: Type) -> bool:
    return isinstance(kind, RowOf) and (not kind.table.rows or kind.table.rows[0].id is not None)


def is_from_a_row(node: Node) -> bool:
    """Whether the data lists every value that the node can take, so that they can all be read in advance."""
    while isinstance(node, Field) and not isinstance(node.of.type, RowOf):
        node = node.of
    return isinstance(node, Field) or is_constant(node)


def convert(node: Node, wanted: Type) -> Node | None:
    """The node as a value of the wanted type, or None if it cannot be one."""
    if node.type == wanted or is_invalid(node.type) or is_invalid(wanted):
        return node
    if node.type == NOTHING:
        absent = Literal(wanted.item if isinstance(wanted, ListOf) else wanted, None, origin=node.origin)
        return wrap(wanted, "as_list", absent) if isinstance(wanted, ListOf) else absent
    if isinstance(wanted, ListOf):
        return _to_list(node, wanted)
    if isinstance(wanted, RowOf):
        text = None if isinstance(node.type, RowOf) or node.type == BOOLEAN else _to_text(node)
        return text and wrap(wanted, "as_row", text)
    if isinstance(wanted, Record):
        return _to_record(node, wanted)
    if wanted == STRING:
        return _to_text(node)
    if wanted == NUMBER and node.type == BOOLEAN:
        return wrap(NUMBER, "as_number", node)
    return _to_truth(node) if wanted == BOOLEAN else None


def referred(node: Node, data: Mapping[str, Node]) -> Node:
    """A column of ids as its rows, if a table is named after it: `product` refers to `products`."""
    if not (isinstance(node, Field) and node.type in (STRING, NUMBER)):
        return node
    for name in (f"{node.name}s", f"{node.name}es", f"{node.name.removesuffix('y')}ies", node.name):
        kind = data[name].type if name in data else None
        if isinstance(kind, ListOf) and has_ids(kind.item):
            return convert(node, kind.item) or node
    return node


def first_fit(node: Node, wanted: Type | Sequence[Type]) -> Node | None:
    fits = (convert(node, kind) for kind in ([wanted] if isinstance(wanted, Type) else wanted))
    return next(filter(None, fits), None)


def as_list(node: Node) -> Node | None:
    """The node as a list of whatever it holds."""
    if isinstance(node.type, ListOf) or node.type == INVALID:
        return node
    return None if isinstance(node.type, MapOf) or node.type == MATRIX else convert(node, ListOf(node.type))


def flattened(node: Node) -> Node:
    """A list of lists as one list."""
    assert isinstance(node.type, ListOf) and isinstance(node.type.item, ListOf)
    inner = _new_variable(node.type.item.item, node)
    if isinstance(node, Repeat):
        return replace(node, type=node.type.item, item=inner, loops=(*node.loops, Loop(inner, node.item)))
    outer = _new_variable(node.type.item, node, inner)
    return Repeat(node.type.item, inner, (Loop(outer, node), Loop(inner, outer)), origin=node.origin)


def _new_variable(kind: Type, *around: Node) -> Variable:
    return Variable(kind, fresh_name("an item", variable_names(*around)), origin=around[0].origin)


def _to_text(node: Node) -> Node | None:
    if node.type == STRING:
        return node
    if isinstance(node, Literal):
        return Literal(STRING, None if node.value is None else text_of(node.value), origin=node.origin)
    if node.type in (NUMBER, BOOLEAN) or has_ids(node.type):
        return wrap(STRING, "string", node)
    if isinstance(node.type, Record) and "id" in fields_of(node.type):
        return convert(Field(fields_of(node.type)["id"], node, "id", origin=node.origin), STRING)
    return None


def _to_truth(node: Node) -> Node | None:
    if isinstance(node, Literal) and isinstance(node.value, str) and node.value.lower() in _TRUTH_WORDS:
        return Literal(BOOLEAN, _TRUTH_WORDS[node.value.lower()], origin=node.origin)
    # A column of ones and zeros is a condition. A computed number in its place is more likely a slip.
    stored = is_cell(node) or (isinstance(node, Call) and node.function == "index")
    flag = isinstance(node, Literal) and node.value in (0.0, 1.0)
    return wrap(BOOLEAN, "!=", node, number(0)) if node.type == NUMBER and (stored or flag) else None


def _to_record(node: Node, wanted: Record) -> Node | None:
    known = fields_of(node.type)
    parts: list[Node] = []
    for name, kind in wanted.fields:
        part = convert(Field(known[name], node, name, origin=node.origin), kind) if name in known else None
        if part is None and (wanted != INTERVAL or name != "label"):
            return None
        parts.append(part or Literal(kind, None))
    if wanted in (XY, LATLONG, INTERVAL):
        return wrap(wanted, wanted.name, *parts)
    built = Call(wanted, "record", tuple(parts), origin=node.origin)
    return wrap(wanted, "if", wrap(BOOLEAN, "hasvalue", node), built, Literal(wanted, None))


def _to_list(node: Node, wanted: ListOf) -> Node | None:
    if isinstance(node.type, ListOf):
        return _each_converted(node, node.type, wanted)
    if node.type == STRING:
        if isinstance(wanted.item, RowOf):
            return wrap(wanted, "as_rows", node)
        if wanted.item == STRING:
            return wrap(wanted, "split", node)
        if wanted.item == NUMBER and is_cell(node) and is_from_a_row(node):
            return wrap(wanted, "as_numbers", node)
    item = convert(node, wanted.item)
    return item and wrap(wanted, "as_list", item)


def _each_converted(node: Node, given: ListOf, wanted: ListOf) -> Node | None:
    if isinstance(given.item, ListOf) and not isinstance(wanted.item, ListOf):
        return convert(flattened(node), wanted)
    if given.item == STRING and isinstance(wanted.item, RowOf):  # each text may hold several ids
        lists = _each_converted(node, given, ListOf(wanted))
        return lists and flattened(lists)
    if isinstance(node, Call) and node.function == "list":
        items = [convert(item, wanted.item) for item in node.arguments]
        return replace(node, type=wanted, arguments=tuple(filter(None, items))) if all(items) else None
    if not isinstance(node, Repeat):
        each = _new_variable(given.item, node)
        node = Repeat(given, each, (Loop(each, node),), origin=node.origin)
    item = convert(node.item, wanted.item)
    return item and replace(node, type=wanted, item=item)


def common_type(a: Type, b: Type) -> Type | None:
    """The type that values of both can take, for the branches of `if` and the items of a list."""
    if a == b or b == NOTHING or is_invalid(a):
        return a
    if a == NOTHING or is_invalid(b):
        return b
    if isinstance(a, ListOf) or isinstance(b, ListOf):
        item = common_type(*(kind.item if isinstance(kind, ListOf) else kind for kind in (a, b)))
        return item and ListOf(item)
    if {a, b} == {NUMBER, BOOLEAN}:
        return NUMBER
    if fields_of(a) and fields_of(b):
        return _shared_fields(a, b)
    as_text = [kind in (NUMBER, STRING) or has_ids(kind) for kind in (a, b)]
    return STRING if all(as_text) else None


def _shared_fields(a: Type, b: Type) -> Type | None:
    theirs = fields_of(b)
    shared = {
        name: theirs[name] if kind == NOTHING else kind
        for name, kind in fields_of(a).items()
        if name in theirs and (kind == theirs[name] or NOTHING in (kind, theirs[name]))
    }
    for kind in (a, b):
        if isinstance(kind, Record) and (
            fields_of(kind) == shared or (kind == INTERVAL and {"start", "end"} <= {*shared})
        ):
            return kind
    return Record.of(f"{a} or {b}", shared) if shared else None


def unified(nodes: Sequence[Node]) -> list[Node] | None:
    """The nodes converted to one type."""
    row_type = next((node.type for node in nodes if isinstance(node.type, RowOf)), None)
    kind: Type | None = NOTHING
    for node in nodes:
        names_a_row = row_type and isinstance(node, Literal) and text_of(node.value) in row_type.table.by_id
        kind = kind and common_type(kind, row_type if row_type and names_a_row else node.type)
    converted = [convert(node, kind) if kind else None for node in nodes]
    return list(filter(None, converted)) if all(converted) else None


def described(kind: Type) -> str:
    """A type as it reads in a sentence."""
    if isinstance(kind, ListOf) and isinstance(kind.item, RowOf):
        return f"a list of {kind.item.table.name}"
    plain: dict[Type, str] = {
        STRING: "text",
        BOOLEAN: "a condition (true or false)",
        NOTHING: "no value",
        ListOf(NUMBER): "a list of numbers",
        ListOf(STRING): "a list of texts",
        ListOf(BOOLEAN): "a list of conditions",
        ListOf(INTERVAL): "a list of intervals",
    }
    return plain.get(kind) or f"{'an' if str(kind)[:1] in 'aeiox' else 'a'} {kind}"
