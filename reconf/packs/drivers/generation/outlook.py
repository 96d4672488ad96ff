"""What a rule can still come to as a shift gets further pieces, read from the structure of its formula.

Each function gives a formula on the shift so far, or None where nothing is known. Only a formula that is false or has
a number tells anything: one without a value, or that fails, leaves all open.
"""

from __future__ import annotations

from dataclasses import replace

from reconf.formula import call, number, reads_state
from reconf.formula.nodes import Call, Data, Literal, Node, Read, Repeat, walk
from reconf.formula.types import NUMBER, ListOf, RowOf

_SETTLED = ("first", "rest_from")
_RISING = ("end", "worked", "spells", "longest_spell", "meal_break")
_GROWING = ("pieces", "openers")
_MIRRORED = {">": "<", ">=": "<="}
_DENIED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "=", "and": "or", "or": "and"}
_KEEPING_ORDER = ("floor", "ceil", "round", "sqrt", "exp", "log")


def may_be(node: Node, truth: bool = True) -> Node | None:
    """A condition that is false only if the node will be the opposite of `truth` from now on."""
    if _settled(node):
        return node if truth else call("not", node)
    if not isinstance(node, Call):
        return None
    function, parts = node.function if truth else _DENIED.get(node.function, node.function), node.arguments
    match function:
        case "not":
            return may_be(parts[0], not truth)
        case "and":
            return both(may_be(parts[0], truth), *(may_be(part, truth) for part in parts[1:]))
        case "or":
            return _either(*(may_be(part, truth) for part in parts))
        case "if":
            # A condition without a value counts as false.
            then = both(may_be(parts[0]), may_be(parts[1], truth))
            return _either(then, both(may_be(parts[0], False), may_be(parts[2], truth)))
        case "<" | "<=":
            return _compared(function, *parts)
        case ">" | ">=":
            return _compared(_MIRRORED[function], *reversed(parts))
        case "=" if parts[0].type == NUMBER:
            return both(_compared("<=", *parts), _compared("<=", *reversed(parts)))
        case "all" | "any" if (function == "all") == truth and _growing(parts[0]):
            return node if truth else call("not", node)
    return None


def both(*conditions: Node | None) -> Node | None:
    known = [condition for condition in conditions if condition is not None]
    return call("and", *known) if len(known) > 1 else next(iter(known), None)


def _either(*conditions: Node | None) -> Node | None:
    known = [condition for condition in conditions if condition is not None]
    return call("or", *known) if len(known) == len(conditions) else None


def _compared(sign: str, smaller: Node, larger: Node) -> Node | None:
    least, most = _limit(smaller, False), _limit(larger, True)
    return call(sign, least, most) if least and most else None


def _settled(node: Node) -> bool:
    return all(part.function in _SETTLED for part in walk(node) if isinstance(part, Read))


def _growing(node: Node) -> bool:
    """Whether a list keeps all its items."""
    if isinstance(node, Repeat):
        fixed = [node.item, *(condition for loop in node.loops for condition in loop.conditions)]
        return all(map(_settled, fixed)) and all(_growing(loop.over) or _settled(loop.over) for loop in node.loops)
    return isinstance(node, Read) and node.function in _GROWING


def _limit(node: Node, upper: bool) -> Node | None:
    """The most or the least that a number can become. If that has a value, so will the number."""
    if _settled(node):
        return node
    if isinstance(node, Read):
        if upper:
            return replace(node, function="shortest_ended") if node.function == "shortest_spell" else None
        return node if node.function in _RISING else None
    if not isinstance(node, Call):
        return None
    function, parts = node.function, node.arguments
    if isinstance(parts[0].type, ListOf):
        return _aggregate_limit(node, upper) if len(parts) == 1 and _growing(parts[0]) else None
    if function == "if":
        return _choice_limit(parts, upper)
    limits = [
        _limit(part, upper != (function == "negate" or (function, at) == ("-", 1))) for at, part in enumerate(parts)
    ]
    known = [limit for limit in limits if limit is not None]
    if function == ("min" if upper else "max") and known:
        return call(function, *known) if len(known) > 1 else known[0]
    if len(known) < len(parts):
        return None
    if function in ("min", "max"):
        return _extreme(function, known)
    scaled = (function == "*" and any(map(_positive, parts))) or (function == "/" and _positive(parts[1]))
    ordered = function in ("+", "-", "negate") or (function in _KEEPING_ORDER and len(parts) == 1)
    return replace(node, arguments=tuple(known)) if scaled or ordered else None


def _positive(node: Node) -> bool:
    return isinstance(node, Literal | Data) and isinstance(node.value, float) and node.value > 0


def _extreme(function: str, numbers: list[Node]) -> Node:
    """It has no value unless all have."""
    return call("if", call("and", *(call("hasvalue", part) for part in numbers)), call(function, *numbers))


def _choice_limit(parts: tuple[Node, ...], upper: bool) -> Node | None:
    then, otherwise = _limit(parts[1], upper), _limit(parts[2], upper)
    if then is None or otherwise is None:
        return None
    if _settled(parts[0]):
        return call("if", parts[0], then, otherwise)
    return _extreme("max" if upper else "min", [then, otherwise])


def _aggregate_limit(node: Call, upper: bool) -> Node | None:
    if node.function in (("min",) if upper else ("max", "count", "length")):
        return node
    items = node.arguments[0]
    if upper or node.function != "sum" or not isinstance(items, Repeat) or len(items.loops) > 1:
        return None
    # A sum over a shift's pieces only rises if no piece of the whole table would take from it.
    loop = items.loops[0]
    if not isinstance(loop.variable.type, RowOf) or any(map(reads_state, (items.item, *loop.conditions))):
        return None
    table = loop.variable.type.table
    over_all = replace(items, loops=(replace(loop, over=Data(loop.over.type, table.name, table.rows)),))
    return call("if", call(">=", call("min", over_all), number(0)), node)
