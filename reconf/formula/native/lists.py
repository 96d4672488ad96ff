"""Source that goes through lists. One that is only summed, searched or written out is never built."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from reconf.formula.arithmetic import range_length
from reconf.formula.limits import MAX_RANGE
from reconf.formula.native import runtime
from reconf.formula.native.binding import Chain
from reconf.formula.native.source import Operand, all_present, loaded
from reconf.formula.nodes import Call, Data, Literal, Loop, Node, Read, Repeat
from reconf.formula.types import NUMBER, ListOf, RowOf

if TYPE_CHECKING:
    from reconf.formula.native.emitter import Emitter

# Writes the source for one item. The flag says whether the item keeps its place in the list if it has no value.
Body = Callable[[Node, bool], None]


def each(out: Emitter, node: Node, body: Body, until: str | None = None) -> None:
    """Runs the body on each item. Once `until` holds, it stops if closures would evaluate no more of the list."""
    if isinstance(node, Repeat) and (until or not out.is_hoisted(node)):
        _repeat(out, node.loops, node.item, body, until)
    elif isinstance(node, Call) and node.function in ("list", "as_list", "join", "if") and not out.is_hoisted(node):
        in_parts(out, node, body)
    else:
        with _going_through(out, node, until) as item:
            body(out.as_node(item), True)


def in_parts(out: Emitter, node: Call, body: Body) -> None:
    if node.function == "if":
        for header, branch in zip((f"if {out.truth(node.arguments[0])}", "else"), node.arguments[1:], strict=True):
            with out.block(header):
                if not isinstance(branch, Literal):
                    each(out, branch, body)
        return
    for argument in node.arguments:
        if node.function == "join":
            each(out, argument, body)
        else:
            body(argument, node.function != "as_list")


def _repeat(out: Emitter, loops: tuple[Loop, ...], item: Node, body: Body, until: str | None) -> None:
    if not loops:
        body(item, False)
        return
    with _going_through(out, loops[0].over, until) as current:
        if not current.sure:
            out.add(f"if not {current.present}: continue")
        out.bind(loops[0].variable.name, replace(current, sure=True))
        for condition in loops[0].conditions:
            out.add(f"if not {out.truth(condition)}: continue")
        _repeat(out, loops[1:], item, body, until)


@contextmanager
def _going_through(out: Emitter, node: Node, until: str | None) -> Iterator[Operand]:
    with _chain(out, node) if isinstance(node, Read) else _counting(out, node) as item:
        yield item
        if until:
            out.add(f"if {until}: break")


@contextmanager
def _counting(out: Emitter, node: Node) -> Iterator[Operand]:
    assert isinstance(node.type, ListOf)
    kind, position = node.type.item, out.module.new_name()
    if isinstance(node, Call) and node.function == "range":
        first, last = map(out.number, node.arguments)
        length = out.let(f"{out.call(range_length, first.code, last.code)} if {all_present(first, last)} else 0.0")
        out.fail_if(f"{length} > {MAX_RANGE}")
        count, item = f"int({length})", Operand(f"{first.code} + {position}", NUMBER, sure=True, plain=True)
    else:
        items = out.value(node)
        count = f"int(m[{items.code}])" if items.sure else f"int(m[{items.code}]) if {items.present} else 0"
        whole_table = isinstance(node, Data) and isinstance(kind, RowOf) and node.value == kind.table.rows
        item = Operand(position if whole_table else loaded(kind, f"{items.code} + 1 + {position}"), kind, whole_table)
    count = out.let(count)
    out.spend(count)
    with out.loop(f"for {position} in range({count})"):
        yield replace(item, code=out.let(item.code))


def chain_of(out: Emitter, node: Read) -> tuple[Chain, list[Operand]]:
    chain = out.reads[node.function]
    assert isinstance(chain, Chain)
    return chain, [out.number(argument) for argument in node.arguments]


@contextmanager
def _chain(out: Emitter, node: Read) -> Iterator[Operand]:
    assert isinstance(node.type, ListOf)
    chain, arguments = chain_of(out, node)
    first = out.call(chain.first, "state", *(argument.code for argument in arguments))
    cursor, nested = out.unless_absent(first, node.type, *arguments).code, len(out.openings) > 1
    with out.loop(f"while {cursor} >= 0"):
        if nested:
            out.spend("1")
        row = out.let(out.call(chain.row, "state", cursor))
        out.add(f"{cursor} = {out.call(chain.following, 'state', cursor)}")
        yield Operand(row, node.type.item, sure=True)


def start_building(out: Emitter) -> str:
    out.uses_arena()
    return out.let("context.stack")


def push(out: Emitter, item: Operand) -> None:
    out.add(out.call(runtime.push, "context", item.code if item.type == NUMBER else f"float({item.code})"))


def built(out: Emitter, node: Node) -> Operand:
    """The list, or the fields of a record, laid out in the arena."""
    start = start_building(out)

    def add(item: Node, keeps_place: bool) -> None:
        operand = out.value(item)
        with out.when("True" if keeps_place else operand.present):
            push(out, operand)

    if isinstance(node, Call) and node.function != "range":
        in_parts(out, node, add)
    else:
        each(out, node, add)
    return replace(out.allocated(node.type, runtime.finish, start), sure=True)
