"""Lets a filter such as `t.order = task.order` visit only the rows that can pass it.

Both back ends work from `indexed(body)`, so they skip the same rows. The filter stays in place and still decides.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from reconf.formula.analysis import can_fail, free_variables, is_constant, reads_state, rebuilt
from reconf.formula.arithmetic import TOLERANCE
from reconf.formula.nodes import Call, Data, Field, Loop, Node, Repeat, Variable
from reconf.formula.text import hashable
from reconf.formula.types import NUMBER, STRING, ListOf, RowOf, Type
from reconf.formula.values import Row, Value


@dataclass(frozen=True)
class IndexOf(Type):
    item: Type
    key: Type


@dataclass(frozen=True)
class Index(Node):
    """A constant: the items of `over`, filed under `key`, which may be a list of keys. Its value is a `Buckets`."""

    over: Node
    variable: Variable
    key: Node


class Buckets:
    """Items by key, in their first order. Numbers that might count as equal share a bucket."""

    def __init__(self, items: list[Value], keys: Iterable[list[Value]], *, numbers: bool) -> None:
        self.items = items
        self._numbers = numbers
        filed: dict[Value, list[int]] = {}
        for position, its_keys in enumerate(keys):
            for key in dict.fromkeys(its_keys):
                if key is not None:
                    filed.setdefault(key, []).append(position)
        self._positions = _clustered(filed) if numbers else filed
        self._edges = list(self._positions)
        self.by_key = {key: [items[at] for at in positions] for key, positions in self._positions.items()}

    def _bucket(self, key: Value) -> Value:
        if not self._numbers or key is None:
            return key
        at = bisect_right(self._edges, key)
        return self._edges[at - 1] if at else None

    def under(self, key: Value) -> list[Value] | None:
        return self.by_key.get(self._bucket(key))

    def under_any(self, keys: list[Value]) -> list[Value]:
        positions = {at for key in keys for at in self._positions.get(self._bucket(key), ())}
        return [self.items[at] for at in sorted(positions)]


def _clustered(filed: dict[float, list[int]]) -> dict[float, list[int]]:
    """Buckets in rising order, each under the least number that could equal one of its keys."""
    clusters: dict[float, list[int]] = {}
    edge = reach = None
    for key in sorted(filed):
        margin = min(2 * TOLERANCE * max(1.0, abs(key)), 1e300)
        if edge is None or reach is None or key - margin > reach:
            edge = key - margin
        clusters.setdefault(edge, []).extend(filed[key])
        reach = key + margin
    return {edge: sorted(set(positions)) for edge, positions in clusters.items()}


def indexed(node: Node) -> Node:
    """Loops go over `candidates(index, probe)` where they can, and `in` a constant list is `among(index, item)`."""
    node = rebuilt(node, indexed)
    if isinstance(node, Call) and node.function == "in" and is_constant(node.arguments[1]):
        item, items = node.arguments
        if item.type == STRING or isinstance(item.type, RowOf):
            each = Variable(item.type, "an item")
            index = Index(IndexOf(item.type, item.type), items, each, each, origin=items.origin)
            return replace(node, function="among", arguments=(index, item))
    return replace(node, loops=tuple(map(_narrowed, node.loops))) if isinstance(node, Repeat) else node


def _narrowed(loop: Loop) -> Loop:
    choices = list(_filters(loop)) if is_constant(loop.over) else []
    if not choices:
        return loop
    key, probe = choices[0] if len(choices) == 1 else max(choices, key=lambda choice: _variety(loop.over, choice[0]))
    kind = IndexOf(loop.variable.type, key.type.item if isinstance(key.type, ListOf) else key.type)
    index = Index(kind, loop.over, loop.variable, key, origin=loop.over.origin)
    return replace(loop, over=Call(loop.over.type, "candidates", (index, probe), origin=loop.over.origin))


def _filters(loop: Loop) -> Iterator[tuple[Node, Node]]:
    """Each way to narrow the loop: a key of its item alone, and a probe that does not depend on the item."""
    name = loop.variable.name
    for position, condition in enumerate(loop.conditions):
        if not isinstance(condition, Call) or condition.function not in ("=", "in"):
            continue
        kind = condition.arguments[0].type
        if kind not in (NUMBER, STRING) and not isinstance(kind, RowOf):
            continue
        for key, probe in (condition.arguments, condition.arguments[::-1]):
            if free_variables(key) != {name} or reads_state(key) or can_fail(key) or name in free_variables(probe):
                continue
            # An earlier condition may be what guards the probe. And native code scans where the probe is a list,
            # so then no row that the index skips may be able to fail.
            guarded = position > 0 and can_fail(probe)
            risky = isinstance(probe.type, ListOf) and any(map(can_fail, loop.conditions[:position]))
            if not guarded and not risky:
                yield key, probe


def _variety(over: Node, key: Node) -> int:
    """About how many values a key takes."""
    while isinstance(key, Call) and key.arguments:
        key = next(argument for argument in key.arguments if free_variables(argument))
    if not isinstance(over, Data) or not over.value:
        return 1
    if isinstance(key, Variable):
        return len(over.value)
    if isinstance(key, Field) and isinstance(key.of, Variable):
        cells = ((item.fields if isinstance(item, Row) else item).get(key.name) for item in over.value if item)
        return len(set(map(hashable, cells)))
    return 2


def typical_bucket(index: Index, items: float) -> float:
    return items / _variety(index.over, index.key)
