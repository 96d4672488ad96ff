"""Source for the aggregates. Each does its arithmetic in the same order as in `meanings`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from reconf.formula.arithmetic import square_root
from reconf.formula.native import lists, runtime
from reconf.formula.native.conditions import same
from reconf.formula.native.source import Operand, absent, all_present, loaded
from reconf.formula.nodes import Call, Node, Read, Repeat
from reconf.formula.types import BOOLEAN, NUMBER, ListOf, Record

if TYPE_CHECKING:
    from reconf.formula.native.emitter import Emitter


def _fold(out: Emitter, items: Node, step: str, until: str | None = None) -> None:
    """Runs a line for each item that has a value, which the line calls `{item}`. Frees what the items took."""

    def body(item: Node, _: bool) -> None:
        operand = out.number(item)
        with out.when(operand.present):
            out.add(step.format(item=operand.code))

    with out.borrowing():
        lists.each(out, items, body, until)


def _total(out: Emitter, node: Call) -> Operand:
    total = out.let("0.0" if node.function == "sum" else "1.0")
    _fold(out, node.arguments[0], f"{total} {'+' if node.function == 'sum' else '*'}= {{item}}")
    out.fail_if(f"{total} != {total}")
    return Operand(total, NUMBER, sure=True, plain=True)


def _mean(out: Emitter, node: Call) -> Operand:
    total, count = out.let("0.0"), out.let("0.0")
    _fold(out, node.arguments[0], f"{total} += {{item}}; {count} += 1.0")
    out.fail_if(f"{total} != {total}")
    return Operand(out.let(f"{total} / {count} if {count} > 0.0 else NAN"), NUMBER, plain=True)


def _stdev(out: Emitter, node: Call) -> Operand:
    count, mean, squares, step = (out.let("0.0") for _ in range(4))
    update = f"{step} = {{item}} - {mean}; {mean} += {step} / {count}; {squares} += {step} * ({{item}} - {mean})"
    _fold(out, node.arguments[0], f"{count} += 1.0; {update}")
    out.fail_if(f"{squares} != {squares}")
    root = out.call(square_root, f"abs({squares}) / {count}")
    return Operand(out.let(f"{root} if {count} > 0.0 else NAN"), NUMBER, plain=True)


def _extreme(out: Emitter, node: Call) -> Operand:
    sign = "<" if node.function == "min" else ">"
    if len(node.arguments) == 1:
        best = out.let("NAN")
        _fold(out, node.arguments[0], f"{best} = {best} if {best} {sign}= {{item}} else {{item}}")
        return Operand(best, NUMBER, plain=True)
    result, *others = map(out.number, node.arguments)
    for other in others:
        better = f"({other.code} {sign} {result.code})" + (
            "" if result.sure else f" | ({result.code} != {result.code})"
        )
        result = Operand(
            out.let(f"{other.code} if {better} else {result.code}"), NUMBER, result.sure or other.sure, True
        )
    return result


def _count(out: Emitter, node: Call) -> Operand:
    (items,), count = node.arguments, out.let("0")
    _fold(out, items, f"{count} += {'{item}' if items.type == ListOf(BOOLEAN) and node.function == 'count' else 1}")
    return Operand(out.let(f"float({count})"), NUMBER, sure=True, plain=True)


def _length(out: Emitter, node: Call) -> Operand:
    (items,) = node.arguments
    if isinstance(items, Read):
        chain, arguments = lists.chain_of(out, items)
        if chain.length:
            length = out.call(chain.length, "state", *(argument.code for argument in arguments))
            return Operand(out.let(f"float({length}) if {all_present(*arguments)} else 0.0"), NUMBER, True, True)
    if isinstance(items, Read | Repeat):
        return _count(out, node)
    handle = out.value(items)
    return Operand(out.let(f"m[{handle.code}] if {handle.present} else 0.0"), NUMBER, sure=True, plain=True)


def _all_or_any(out: Emitter, node: Call) -> Operand:
    every = node.function == "all"
    result = out.let(str(int(every)))
    _fold(out, node.arguments[0], f"{result} {'&' if every else '|'}= {{item}}", f"{result} != {int(every)}")
    return Operand(result, BOOLEAN, sure=True)


def _first(out: Emitter, node: Call) -> Operand:
    result = Operand(out.let(absent(node.type)), node.type)

    def body(item: Node, _: bool) -> None:
        out.add(f"if not {result.present}: {result.code} = {out.value(item).code}")

    lists.each(out, node.arguments[0], body, result.present)
    return result


def _inside(out: Emitter, node: Call) -> Operand:
    wanted, items = out.number(node.arguments[0]), node.arguments[1]
    always_there = isinstance(items, Repeat) or (isinstance(items, Call) and items.function in ("list", "as_list"))
    there = [] if always_there else lists.chain_of(out, items)[1] if isinstance(items, Read) else [out.value(items)]
    if there and not isinstance(items, Read):
        items = out.as_node(there[0])
    found = out.let("False")
    lists.each(out, items, lambda item, _: out.add(f"{found} |= {same(out, wanted, out.value(item), exact=False)}"))
    return out.unless_absent(f"int({found})", BOOLEAN, wanted, *there)


def _distinct(out: Emitter, node: Call) -> Operand:
    assert isinstance(node.type, ListOf)
    kind, start = node.type.item, lists.start_building(out)
    by_hash = not isinstance(kind, ListOf | Record) and not (kind == NUMBER and out.module.spellings)

    def body(item: Node, _: bool) -> None:
        operand = out.value(item)
        new = out.let(operand.present)
        if not by_hash:
            position = out.module.new_name()
            with out.block(f"for {position} in range({start}, context.stack)"):
                earlier = Operand(out.let(loaded(kind, position)), kind, sure=True)
                out.add(f"if {same(out, operand, earlier, exact=True)}: {new} = False; break")
        with out.when(new):
            lists.push(out, operand)

    lists.each(out, node.arguments[0], body)
    return replace(out.allocated(node.type, runtime.finish_distinct if by_hash else runtime.finish, start), sure=True)


AGGREGATES: dict[str, Callable[[Emitter, Call], Operand]] = {
    "sum": _total,
    "product": _total,
    "mean": _mean,
    "stdev": _stdev,
    "min": _extreme,
    "max": _extreme,
    "count": _count,
    "length": _length,
    "all": _all_or_any,
    "any": _all_or_any,
    "first": _first,
    "in": _inside,
    "distinct": _distinct,
}
