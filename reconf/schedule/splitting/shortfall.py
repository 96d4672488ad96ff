"""How far a condition is from holding."""

from dataclasses import replace

from reconf.formula import number
from reconf.formula.nodes import Call, Literal, Loop, Node, Repeat, Variable
from reconf.formula.types import BOOLEAN, NUMBER
from reconf.schedule.splitting.algebra import ONE, OPPOSITE, ZERO, apply, only_if, repeat, total

# What a strict comparison falls short by when its sides are equal.
_HAIR = number(1e-6)


def shortfall(condition: Node, wanted: bool = True) -> Node:
    """A number that is positive where the condition has the other truth value, and 0 elsewhere."""
    return replace(_distance(condition, wanted), origin=condition.origin)


def _distance(condition: Node, wanted: bool) -> Node:
    broken = apply("not", condition) if wanted else condition
    match condition:
        case Literal():
            return ONE if condition.value is (not wanted) else ZERO
        case Call(function="not", arguments=(inner,)):
            return shortfall(inner, not wanted)
        case Call(function="and" | "or" as function):
            each = [shortfall(argument, wanted) for argument in condition.arguments]
            return total(each) if (function == "and") == wanted else apply("min", *each)
        case Call(function="if", arguments=(choice, then, otherwise)):
            return apply("if", choice, shortfall(then, wanted), shortfall(otherwise, wanted))
        case Call(function="all" | "any" as function, arguments=(items,)):
            if (function == "all") == wanted:
                return apply("sum", _each(items, wanted))
            # These skip the items with no value, which alone would hold.
            nearest = apply("min", _each(items, wanted, present=True))
            return apply("if", broken, apply("default", nearest, ONE), ZERO)
        case Call(function=function, arguments=(a, b)) if function in OPPOSITE and a.type == b.type == NUMBER:
            return _of_comparison(OPPOSITE[function] if wanted else function, a, b)
    return apply("if", broken, ONE, ZERO)


def _of_comparison(broken: str, a: Node, b: Node) -> Node:
    if broken in ("<", "<="):
        broken, a, b = broken.replace("<", ">"), b, a
    if broken in (">", "!=") and b == ZERO and isinstance(a, Call) and a.function in ("count", "length"):
        return a
    gap = apply("-", a, b)
    distance = {">": gap, ">=": apply("max", gap, _HAIR), "!=": apply("abs", gap), "=": ONE}[broken]
    return apply("if", apply(broken, a, b), distance, ZERO)


def _each(items: Node, wanted: bool, *, present: bool = False) -> Node:
    if not isinstance(items, Repeat):
        variable = Variable(BOOLEAN, "condition'")
        items = repeat(variable, (Loop(variable, items),))
    distance = shortfall(items.item, wanted)
    return repeat(only_if(apply("hasvalue", items.item), distance) if present else distance, items.loops)
