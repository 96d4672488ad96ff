"""Source for comparisons and logic."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reconf.formula.analysis import can_fail
from reconf.formula.arithmetic import close
from reconf.formula.native import runtime
from reconf.formula.native.source import Operand, all_present, loaded
from reconf.formula.nodes import Call
from reconf.formula.types import BOOLEAN, NUMBER, ListOf, Record, Type

if TYPE_CHECKING:
    from reconf.formula.native.emitter import Emitter

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")


def quick_test(out: Emitter, node: Call) -> str | None:
    """Whether a condition is true, for where false and no value are alike. None if there is no quicker way."""
    if node.function == "hasvalue":
        return out.value(node.arguments[0]).present
    if node.function in COMPARISONS:
        a, b = map(out.number, node.arguments)
        test = _test(out, node.function, a, b)
        return test if a.type == NUMBER and node.function != "!=" else f"({all_present(a, b)} & {test})"
    # With no value on its left, `and` still evaluates its right, and may fail there.
    if node.function == "or" or (node.function == "and" and not can_fail(node.arguments[1])):
        result = out.let(out.truth(node.arguments[0]))
        with out.block(f"if not {result}" if node.function == "or" else f"if {result}"):
            out.add(f"{result} = {out.truth(node.arguments[1])}")
        return result
    return None


def comparison(out: Emitter, node: Call) -> Operand:
    a, b = map(out.number, node.arguments)
    return out.unless_absent(f"int({_test(out, node.function, a, b)})", BOOLEAN, a, b)


def _test(out: Emitter, sign: str, a: Operand, b: Operand) -> str:
    """Safe to evaluate with absent operands, though it then means nothing."""
    if sign in ("=", "!="):
        equal = out.call(close, a.code, b.code) if a.type == NUMBER else same(out, a, b, exact=False)
        return equal if sign == "=" else f"(not {equal})"
    if a.type != NUMBER:
        return f"({all_present(a, b)} and {out.call(runtime.compare_texts, 'm', a.code, b.code)} {sign} 0.0)"
    strictly, equal = f"({a.code} {sign[0]} {b.code})", out.call(close, a.code, b.code)
    return f"({strictly} or {equal})" if "=" in sign else f"({strictly} and not {equal})"


def same(out: Emitter, a: Operand, b: Operand, *, exact: bool) -> str:
    """Whether two values are equal, or both absent."""
    kind = a.type
    if kind == NUMBER:
        x, y = out.unspelt(a).code, out.unspelt(b).code
        return f"({f'({x} == {y})' if exact else out.call(close, x, y)} | (({x} != {x}) & ({y} != {y})))"
    if not isinstance(kind, ListOf | Record):
        return f"({a.code} == {b.code})"
    result = out.let(f"{a.code} == {b.code}")

    def compare(part: Type, offset: object) -> None:
        x, y = (Operand(out.let(loaded(part, f"{side.code} + {offset}")), part) for side in (a, b))
        out.add(f"{result} &= {same(out, x, y, exact=exact)}")

    with out.block(f"if {all_present(a, b)} and m[{a.code}] == m[{b.code}]"):
        out.add(f"{result} = True")
        if isinstance(kind, Record):
            for offset, (_, part) in enumerate(kind.fields, 1):
                compare(part, offset)
        else:
            position = out.module.new_name()
            if not exact:
                out.spend(f"int(m[{a.code}])")
            with out.block(f"for {position} in range(1, 1 + int(m[{a.code}]))"):
                compare(kind.item, position)
    return result


def logic(out: Emitter, node: Call) -> Operand:
    decisive = int(node.function == "or")
    left = out.value(node.arguments[0])
    result = out.let(left.code)
    with out.block(f"if {result} != {decisive}"):
        right = out.value(node.arguments[1])
        out.add(f"{result} = {right.code} if ({right.code} == {decisive}) | {left.present} else -1")
    return Operand(result, BOOLEAN, sure=left.sure and right.sure)


def denial(out: Emitter, node: Call) -> Operand:
    truth = out.value(node.arguments[0])
    return out.unless_absent(f"1 - {truth.code}", BOOLEAN, truth)


def hasvalue(out: Emitter, node: Call) -> Operand:
    return Operand(out.let(f"int({out.value(node.arguments[0]).present})"), BOOLEAN, sure=True)


def choice(out: Emitter, node: Call) -> Operand:
    result, branches = out.module.new_name(), []
    for header, branch in zip((f"if {out.truth(node.arguments[0])}", "else"), node.arguments[1:], strict=True):
        with out.block(header):
            branches.append(out.value(branch))
            out.add(f"{result} = {branches[-1].code}")
    return Operand(result, node.type, all(branch.sure for branch in branches), all(branch.plain for branch in branches))


def default(out: Emitter, node: Call) -> Operand:
    value = out.value(node.arguments[0])
    if value.sure:
        return value
    result = out.let(value.code)
    with out.block(f"if not {value.present}"):
        fallback = out.value(node.arguments[1])
        out.add(f"{result} = {fallback.code}")
    return Operand(result, node.type, fallback.sure, value.plain and fallback.plain)
