"""Builds and rewrites the nodes of formulas, folding plain numbers on the way."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from reconf.formula import number, reads_state
from reconf.formula.analysis import rebuilt, written_name
from reconf.formula.nodes import NOWHERE, Call, Data, Literal, Loop, Node, Read, Repeat, Variable, walk
from reconf.formula.types import BOOLEAN, NUMBER, ListOf, RowOf
from reconf.formula.values import Table

TRUE, FALSE = Literal(BOOLEAN, True), Literal(BOOLEAN, False)
ZERO, ONE = Literal(NUMBER, 0.0), Literal(NUMBER, 1.0)

OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}
TASK_TIMES = frozenset({"start", "end", "setup_start", "wrapup_end"})
NEIGHBOURS = frozenset({"task_before", "task_after"})
_CONDITIONS = frozenset({*OPPOSITE, "not", "and", "or", "hasvalue", "any", "all"})


def apply(function: str, *arguments: Node) -> Call:
    """A call that gives a number or a truth value, or chooses between its arguments."""
    if function in ("if", "default"):
        result = arguments[function == "if"].type
    else:
        result = BOOLEAN if function in _CONDITIONS else NUMBER
    origin = next((argument.origin for argument in arguments if argument.origin is not NOWHERE), NOWHERE)
    return Call(result, function, arguments, origin=origin)


def plus(a: Node, b: Node) -> Node:
    match a, b:
        case Literal(value=float(x)), Literal(value=float(y)):
            return number(x + y)
    return b if a == ZERO else a if b == ZERO else apply("+", a, b)


def times(a: Node, b: Node) -> Node:
    match a, b:
        case Literal(value=float(x)), Literal(value=float(y)):
            return number(x * y)
    return b if a == ONE else a if b == ONE else apply("*", a, b)


def divided(a: Node, b: Node) -> Node:
    return a if b == ONE else apply("/", a, b)


def negated(node: Node) -> Node:
    match node:
        case Literal(value=float(value)):
            return number(0.0 - value)
        case Call(function="negate"):
            return node.arguments[0]
    return apply("negate", node)


def total(nodes: Iterable[Node]) -> Node:
    """Adds in halves, so that a long list does not nest deeply."""
    items = list(nodes)
    if len(items) < 2:
        return items[0] if items else ZERO
    return plus(total(items[: len(items) // 2]), total(items[len(items) // 2 :]))


def only_if(condition: Node, node: Node) -> Node:
    return apply("if", condition, node, Literal(node.type, None))


def unless(condition: Node) -> Node:
    """True where a condition is false or has no value."""
    return apply("not", apply("default", condition, FALSE))


def repeat(item: Node, loops: tuple[Loop, ...]) -> Repeat:
    return Repeat(ListOf(item.type), item, loops, origin=item.origin)


def assigned(task: Node) -> Read:
    return Read(BOOLEAN, "assigned", (task,))


def rows_of(table: Table) -> Data:
    return Data(ListOf(RowOf(table)), table.name, table.rows)


def is_table(node: Node, table: Table | None) -> bool:
    return table is not None and isinstance(node, Data) and node.name == table.name


def reads(node: Node) -> list[Read]:
    return [part for part in walk(node) if isinstance(part, Read)]


def is_static(node: Node) -> bool:
    return not reads_state(node)


def is_absent(node: Node) -> bool:
    return isinstance(node, Literal) and node.value is None


def replaced(node: Node, changes: Mapping[Node, Node]) -> Node:
    """Replaces whole subtrees. The variables in their replacements must not be those of loops around them."""
    return changes[node] if node in changes else rebuilt(node, lambda child: replaced(child, changes))


def renamed_apart(node: Node, *, nameless: bool = False) -> Node:
    """Gives every loop variable a name of its own, which no user can write, so that loops can be moved freely.

    Nameless, two nodes are equal if they differ only in the names of their loop variables.
    """
    count = 0

    def rename(part: Node, names: dict[Node, Node]) -> Node:
        nonlocal count
        if isinstance(part, Variable):
            return names.get(part, part)
        if not isinstance(part, Repeat):
            return rebuilt(part, lambda child: rename(child, names))
        names, loops = dict(names), []
        for loop in part.loops:
            over = rename(loop.over, names)
            count += 1
            name = f"#{count}" if nameless else f"{written_name(loop.variable.name)}'{count}"
            names[loop.variable] = variable = replace(loop.variable, name=name)
            loops.append(Loop(variable, over, tuple(rename(condition, names) for condition in loop.conditions)))
        return replace(part, loops=tuple(loops), item=rename(part.item, names))

    return rename(node, {})


def sides(a: Node, b: Node) -> tuple[Node, Node]:
    """A pair in the form that `ordering` gives."""
    return renamed_apart(a, nameless=True), renamed_apart(b, nameless=True)


def ordering(condition: Node) -> tuple[Node, Node] | None:
    """The greater and the lesser side of a condition that holds, if both have values."""
    match condition:
        case Call(function=">" | ">=", arguments=(a, b)) | Call(function="<" | "<=", arguments=(b, a)):
            return sides(a, b)
        case Call(function="not", arguments=(Call(function="default", arguments=(inner, _)) | inner,)):
            opposite = ordering(inner)
            return opposite and (opposite[1], opposite[0])
    return None
