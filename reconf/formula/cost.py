"""A rough count of the operations in one evaluation."""

from __future__ import annotations

import math
from collections.abc import Mapping
from types import MappingProxyType

from reconf.formula.analysis import is_constant, lists_gone_through
from reconf.formula.indexing import Index, indexed, typical_bucket
from reconf.formula.limits import MAX_RANGE
from reconf.formula.nodes import Call, Data, Field, Literal, Node, Read, Repeat, children
from reconf.formula.types import ListOf, RowOf

_UNKNOWN_LENGTH = 10.0
_SAMPLE = 200


def estimate_steps(node: Node, lengths: Mapping[str, float] = MappingProxyType({})) -> float:
    """`lengths` gives the typical length of the list that each `Read` gives. What is computed once counts as 1."""
    return steps_of_indexed(indexed(node), lengths)


def steps_of_indexed(node: Node, lengths: Mapping[str, float] = MappingProxyType({})) -> float:
    def steps(part: Node) -> float:
        if is_constant(part):
            return 1.0
        if not isinstance(part, Repeat):
            passes = sum(_length(items, lengths) for items in lists_gone_through(part))
            return 1.0 + passes + sum(map(steps, children(part)))
        total, rounds = 0.0, 1.0
        for loop in part.loops:
            total += rounds * steps(loop.over)
            rounds *= _length(loop.over, lengths)
            total += rounds * sum(map(steps, loop.conditions))
        return total + rounds * steps(part.item)

    return steps(node)


def _length(node: Node, lengths: Mapping[str, float]) -> float:
    match node:
        case Data(value=list() as items):
            return len(items)
        case Read():
            return lengths.get(node.function, _UNKNOWN_LENGTH)
        case Field(of=Node(type=RowOf(table=table))) if table.rows:
            sample = table.rows[:: 1 + len(table.rows) // _SAMPLE]
            return sum(len(row.fields[node.name] or ()) for row in sample) / len(sample)
        case Repeat():
            return math.prod(_length(loop.over, lengths) for loop in node.loops)
        case Call(function="candidates", arguments=(Index() as index, _)):
            return typical_bucket(index, _length(index.over, lengths))
        case Call(function="list" | "as_list"):
            return len(node.arguments)
        case Call(function="range", arguments=(first, last)):
            return min(max(0.0, _amount(last, lengths, _UNKNOWN_LENGTH) - _amount(first, lengths, 1.0) + 1), MAX_RANGE)
        case Call(function="join" | "distinct" | "if" | "default"):
            return sum(_length(part, lengths) for part in node.arguments if isinstance(part.type, ListOf))
    return _UNKNOWN_LENGTH


def _amount(node: Node, lengths: Mapping[str, float], unknown: float) -> float:
    match node:
        case Literal(value=float() as value) | Data(value=float() as value):
            return value
        case Call(function="length" | "count", arguments=(items,)):
            return _length(items, lengths)
    return unknown
