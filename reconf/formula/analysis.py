"""Questions about checked formulas, and changes to them."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import wraps
from itertools import count
from typing import TypeVar

from reconf.formula.nodes import Call, Data, Field, Literal, Loop, Node, Read, Repeat, Variable, children, walk
from reconf.formula.types import STRING, ListOf

T = TypeVar("T")


def remembered(question: Callable[[Node], T]) -> Callable[[Node], T]:
    """Keeps the answer on the node, which never changes, so that asking at every level stays linear."""
    key = f"_{question.__name__}"

    @wraps(question)
    def ask(node: Node) -> T:
        known: dict[str, T] = vars(node)
        if key not in known:
            known[key] = question(node)
        return known[key]

    return ask


@remembered
def free_variables(node: Node) -> frozenset[str]:
    """The names of the variables that the node uses and does not bind."""
    if isinstance(node, Variable):
        return frozenset({node.name})
    used = frozenset[str]().union(*map(free_variables, children(node)))
    return used - {loop.variable.name for loop in node.loops} if isinstance(node, Repeat) else used


@remembered
def reads_state(node: Node) -> bool:
    return isinstance(node, Read) or any(map(reads_state, children(node)))


def is_constant(node: Node) -> bool:
    return not free_variables(node) and not reads_state(node)


def lists_gone_through(node: Node) -> list[Node]:
    """The arguments of a call whose items it visits."""
    if not isinstance(node, Call) or node.function in ("length", "index", "hasvalue", "candidates", "if", "default"):
        return []
    return [argument for argument in node.arguments if isinstance(argument.type, ListOf)]


_NEVER_FAILING = {
    *("=", "!=", "<", "<=", ">", ">=", "in", "not", "and", "or", "if", "hasvalue", "default", "list", "negate"),
    *("abs", "floor", "ceil", "exp", "min", "max", "count", "all", "any", "first", "length", "overlap"),
    *("string", "split", "as_list", "as_number", "xy", "latlong", "interval", "record"),
}


@remembered
def can_fail(node: Node) -> bool:
    """Whether evaluating the node might be an error, for some data."""
    if isinstance(node, Repeat) or any(map(can_fail, children(node))):
        return True
    return isinstance(node, Call) and fails_itself(node)


def fails_itself(node: Call) -> bool:
    """Whether the call might be an error though its arguments are not."""
    plain = [
        isinstance(a, Literal) and isinstance(a.value, float) and 0 < abs(a.value) < math.inf for a in node.arguments
    ]
    match node.function:
        case "+" | "-" | "*":
            return not any(plain)
        case "/":
            return not plain[1]
        case "round":
            return len(plain) > 1
        case "index":
            return len(plain) > 2 or node.arguments[1].type != STRING
    return node.function not in _NEVER_FAILING


def fields_read(node: Node, variable_name: str) -> frozenset[str] | None:
    """The fields of a variable on which the node depends, or None if it uses the row as a whole."""
    fields: set[str] = set()
    pending = [node]
    while pending:
        match current := pending.pop():
            case Field(of=Variable(name=name)) if name == variable_name:
                assert isinstance(current, Field)
                fields.add(current.name)
            case Call(function="hasvalue", arguments=(Variable(),)):
                pass
            case Variable(name=name) if name == variable_name:
                return None
            case _ if variable_name in free_variables(current):
                pending += children(current)
    return frozenset(fields)


def rebuilt(node: Node, change: Callable[[Node], Node]) -> Node:
    """The node with a change made to each of its children."""
    match node:
        case Field():
            return replace(node, of=change(node.of))
        case Call() | Read():
            return replace(node, arguments=tuple(map(change, node.arguments)))
        case Repeat():
            loops = (Loop(loop.variable, change(loop.over), tuple(map(change, loop.conditions))) for loop in node.loops)
            return replace(node, loops=tuple(loops), item=change(node.item))
    return node


def fresh_name(name: str, taken: Collection[str]) -> str:
    """`t`, or else `t'2`, `t'3`, …, which no user can write."""
    stem = written_name(name)
    return name if name not in taken else next(new for n in count(2) if (new := f"{stem}'{n}") not in taken)


def written_name(name: str) -> str:
    return name.partition("'")[0]


def variable_names(*nodes: Node) -> set[str]:
    """Every variable's name, free or bound."""
    names: set[str] = set()
    for part in (part for node in nodes for part in walk(node)):
        if isinstance(part, Variable):
            names.add(part.name)
        elif isinstance(part, Repeat):
            names.update(loop.variable.name for loop in part.loops)
    return names


def substitute(node: Node, replacements: Mapping[Variable, Node]) -> Node:
    """Puts nodes in place of free variables, renaming any loop variable that would then hide another."""
    arriving = variable_names(*replacements.values())
    taken = arriving | variable_names(node)

    def put(part: Node, by_name: Mapping[str, Node]) -> Node:
        if isinstance(part, Variable):
            return by_name.get(part.name, part)
        if not isinstance(part, Repeat):
            return rebuilt(part, lambda child: put(child, by_name))
        loops = []
        for loop in part.loops:
            over, variable = put(loop.over, by_name), loop.variable
            if variable.name in arriving:
                variable = replace(variable, name=fresh_name(variable.name, taken))
                taken.add(variable.name)
            by_name = {**by_name, loop.variable.name: variable}
            loops.append(Loop(variable, over, tuple(put(condition, by_name) for condition in loop.conditions)))
        return replace(part, loops=tuple(loops), item=put(part.item, by_name))

    return put(node, {variable.name: new for variable, new in replacements.items()})


def is_cell(node: Node) -> bool:
    """Whether the node is a value straight from the data."""
    return isinstance(node, Data | Field)
