"""The built-in functions: what each takes and gives. Those on numbers also name the kernel that is their meaning."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from reconf.errors import Fault, SpecError
from reconf.formula import arithmetic, clock
from reconf.formula.analysis import is_cell
from reconf.formula.application import BAD, Application
from reconf.formula.conversions import convert, described, is_from_a_row, is_invalid, number, unified, wrap
from reconf.formula.nodes import NOWHERE, Call, Literal, Node
from reconf.formula.operators import OPERATORS, Rule, is_comparable, nothing, written_list
from reconf.formula.scope import Epoch
from reconf.formula.types import BOOLEAN, INTERVAL, LATLONG, NOTHING, NUMBER, STRING, XY, ListOf, Type


@dataclass(frozen=True)
class Numeric:
    """A function from numbers to a number. A record among its arguments arrives as its first two fields."""

    kernel: Callable[..., float]
    hint: str = ""  # for when it has no answer
    uses_clock: bool = False  # the kernel first takes an array and the place of the clock's table in it


_ENDLESS = "The time must be a real moment, not inf."
_NUMERIC: dict[tuple[str, tuple[Type, ...]], Numeric] = {
    ("/", (NUMBER, NUMBER)): Numeric(arithmetic.divide, "Correct the data, or guard it as in if(b != 0, a / b)."),
    ("^", (NUMBER, NUMBER)): Numeric(
        arithmetic.power, "A negative number has whole powers only, and 0 no negative ones."
    ),
    ("mod", (NUMBER, NUMBER)): Numeric(arithmetic.remainder, "The divisor must not be 0, nor the number inf."),
    ("abs", (NUMBER,)): Numeric(abs),
    ("floor", (NUMBER,)): Numeric(arithmetic.floor),
    ("ceil", (NUMBER,)): Numeric(arithmetic.ceil),
    ("round", (NUMBER,)): Numeric(arithmetic.nearest),
    ("round", (NUMBER, NUMBER)): Numeric(arithmetic.rounded, "The second value is the number of decimals."),
    ("sqrt", (NUMBER,)): Numeric(arithmetic.square_root, "The number must not be negative."),
    ("exp", (NUMBER,)): Numeric(arithmetic.exponential),
    ("log", (NUMBER,)): Numeric(arithmetic.logarithm, "The number must be above 0."),
    ("dist", (XY, XY)): Numeric(arithmetic.straight_line, "Coordinates must be finite."),
    ("dist", (LATLONG, LATLONG)): Numeric(
        arithmetic.great_circle, "A latitude lies within ±90. Are lat and long swapped?"
    ),
    ("overlap", (INTERVAL, INTERVAL)): Numeric(arithmetic.overlap),
    ("weekday", (NUMBER,)): Numeric(clock.weekday, _ENDLESS, uses_clock=True),
    ("hour", (NUMBER,)): Numeric(clock.hour, _ENDLESS, uses_clock=True),
    ("at", (NUMBER, NUMBER)): Numeric(clock.on_that_day, _ENDLESS, uses_clock=True),
}


def numeric(node: Call) -> Numeric | None:
    return _NUMERIC.get((node.function, tuple(argument.type for argument in node.arguments)))


def _on_numbers(function: str, call: Application) -> Node:
    forms = [kinds for name, kinds in _NUMERIC if name == function]
    if not call.expect(*dict.fromkeys(map(len, forms))):
        return BAD
    forms = [kinds for kinds in forms if len(kinds) == len(call.nodes)]
    kinds = max(forms, key=lambda kinds: sum(bool(convert(*pair)) for pair in zip(call.nodes, kinds, strict=True)))
    return call.result(NUMBER, function, *(call.take(index, kind) for index, kind in enumerate(kinds)))


def _at(call: Application) -> Node:
    if not call.expect(2):
        return BAD
    return call.result(NUMBER, "at", call.take(0, NUMBER), _after_midnight(call.on(call.nodes[1])))


def _after_midnight(call: Application) -> Node:
    node = call.nodes[0]
    if isinstance(node, Call) and node.function in ("if", "default") and node.type == STRING:
        condition = node.arguments[:-2]
        branches = (_after_midnight(call.on(branch)) for branch in node.arguments[-2:])
        return call.result(NUMBER, node.function, *condition, *branches)
    if node.type != STRING:
        if is_cell(node) and clock.on_that_day(clock.clock_table(call.epoch), 0, 0.0, 0.0) != 0:
            # A time of day in the data counts from the schedule's start, and a duration from midnight.
            hint = f'Write {node.origin.text} - at(start_time, "00:00") for the first, or 0h + {node.origin.text}.'
            return call.refuse(0, "this could be a time of day, or a length of time since midnight", hint)
        return call.take(0, NUMBER)
    if isinstance(node, Literal) and node.value is None:
        return Literal(NUMBER, None)
    if isinstance(node, Literal) and (seconds := clock.seconds_after_midnight(str(node.value))) is not None:
        return number(seconds / call.epoch.unit_seconds)
    if not isinstance(node, Literal) and is_from_a_row(node):
        return wrap(NUMBER, "as_clock", node)
    return call.refuse(0, "this is not a time of day", 'Write one such as "06:00", or name a column that holds them.')


def _either(call: Application, function: str, condition: tuple[Node, ...], branches: list[Node]) -> Node:
    alike = unified(branches)
    if alike is None:
        first, second = (described(branch.type) for branch in branches)
        return call.refuse(None, f"{call.name} gives {first} or {second} here", "Both must be of one kind.")
    if alike[0].type == NOTHING and all(node.type == BOOLEAN for node in condition):
        return nothing(call)
    # An absent list stays absent, so that a hook falls back on its default.
    alike = [Literal(new.type, None) if old.type == NOTHING else new for old, new in zip(branches, alike, strict=True)]
    return call.result(alike[0].type, function, *condition, *alike)


def _if(call: Application) -> Node:
    if not call.expect(2, 3):
        return BAD
    return _either(call, "if", (call.take(0, BOOLEAN),), [*call.nodes[1:], Literal(NOTHING, None)][:2])


def _default(call: Application) -> Node:
    if not call.expect(2):
        return BAD
    value, fallback = call.nodes
    if isinstance(fallback.type, ListOf) and not isinstance(value.type, ListOf):  # as a list, it would always be there
        return _either(call, "if", (wrap(BOOLEAN, "hasvalue", value),), [value, fallback])
    return _either(call, "default", (), [value, fallback])


def _fixed(function: str, kinds: tuple[Type, ...], result: Type, call: Application) -> Node:
    if not call.expect(len(kinds)):
        return BAD
    return call.result(result, function, *(call.take(index, kind) for index, kind in enumerate(kinds)))


def _interval(call: Application) -> Node:
    if not call.expect(2, 3):
        return BAD
    label = call.take(2, STRING) if len(call.nodes) == 3 else Literal(STRING, None)
    return call.result(INTERVAL, "interval", call.take(0, NUMBER), call.take(1, NUMBER), label)


def _aggregate(function: str, item: Type, call: Application) -> Node:
    if not call.nodes:
        return call.refuse(None, f"{function} needs a list", f"Write {function}(… for t in tasks).")
    if len(call.nodes) > 1:
        if function in ("min", "max") and not any(isinstance(node.type, ListOf) for node in call.nodes):
            return call.result(NUMBER, function, *call.take_all(NUMBER))
        items = written_list(call)
        return BAD if is_invalid(items.type) else _aggregate(function, item, call.on(items))
    return call.result(item, function, call.take(0, ListOf(item)))


def _on_any_list(function: str, result: Callable[[ListOf], Type], call: Application) -> Node:
    items = call.take_list(0) if call.expect(1) else BAD
    if not isinstance(items.type, ListOf):
        return BAD
    if function == "distinct" and not is_comparable(items.type):
        return call.refuse(0, "maps and matrices cannot be compared", "Pick one entry of each.")
    return call.result(result(items.type), function, items)


FUNCTIONS: dict[str, Rule] = {
    **{name: partial(_on_numbers, name) for name, _ in _NUMERIC if name.isalpha()},
    "at": _at,
    "if": _if,
    "default": _default,
    "hasvalue": lambda call: call.result(BOOLEAN, "hasvalue", *call.nodes) if call.expect(1) else BAD,
    **{name: partial(_aggregate, name, NUMBER) for name in ("sum", "product", "min", "max", "mean", "stdev")},
    **{name: partial(_aggregate, name, BOOLEAN) for name in ("all", "any")},
    **{name: partial(_on_any_list, name, lambda _: NUMBER) for name in ("count", "length")},
    "first": partial(_on_any_list, "first", lambda items: items.item),
    "distinct": partial(_on_any_list, "distinct", lambda items: items),
    "range": partial(_fixed, "range", (NUMBER, NUMBER), ListOf(NUMBER)),
    "string": lambda call: call.take(0, STRING) if call.expect(1) else BAD,
    "xy": partial(_fixed, "xy", (NUMBER, NUMBER), XY),
    "latlong": partial(_fixed, "latlong", (NUMBER, NUMBER), LATLONG),
    "interval": _interval,
    **{name: OPERATORS[name] for name in ("and", "or", "list")},
    "entry": OPERATORS["index"],
    "matentry": OPERATORS["index"],
}


def call(function: str, *arguments: Node, epoch: Epoch | None = None) -> Node:
    """A built-in function or an operator applied to nodes, with the conversions that a formula would get."""
    if any(is_invalid(argument.type) for argument in arguments):
        return BAD
    faults: list[Fault] = []
    origin = next((argument.origin for argument in arguments if argument.origin is not NOWHERE), NOWHERE)
    rule = FUNCTIONS.get(function) or OPERATORS[function]
    node = rule(Application(function, arguments, origin, epoch or Epoch(), faults))
    if faults:
        raise SpecError(*faults)
    return node
