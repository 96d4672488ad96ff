"""Finds the resources that no hard rule tells apart."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reconf.formula.nodes import Call, Data, Field, Formula, Node, Read, Repeat, Variable, children, walk
from reconf.formula.types import ListOf, RowOf
from reconf.formula.values import Table
from reconf.schedule.checking.classes import Classes, Classifier, Indexes

# These treat every row alike, so long as the rows that they are given are any rows.
_EVEN_HANDED = ("=", "!=", "in", "hasvalue", "count", "length", "distinct", "if", "default", "list", "as_list", "join")


def twins(count: int, distinctions: Iterable[Classes]) -> Indexes:
    """By resource, the first of its class. The distinctions are drawn only until all resources differ."""
    alike = Classes.one(count)
    pending = iter(distinctions)
    while len(alike) < count and (classes := next(pending, None)) is not None:
        alike = alike.split_by(classes)
    return alike.first[alike.of]


def by_values(values: NDArray[Any], resources: Classes) -> Classes:
    """Joins those classes of resources whose slabs of a table are equal."""
    if len(resources) == 1:
        return resources
    equal = Classes.by_key(hashlib.blake2b(np.ascontiguousarray(slab).tobytes()).digest() for slab in values)
    return Classes.by_value(equal.of[resources.of])


def by_formulas(formulas: Iterable[Formula], table: Table, classifier: Classifier) -> Iterator[Classes]:
    """For formulas without a table, whichever way they come by a resource."""
    for formula in formulas:
        nodes = list(walk(formula.body))
        fields = {node.name for node in nodes if isinstance(node, Field) and node.of.type == RowOf(table)}
        singled_out = any(_singles_out(node, table) for node in nodes)
        yield classifier.by_fields(table, None if singled_out else fields)


def _singles_out(node: Node, table: Table) -> bool:
    kinds = (RowOf(table), ListOf(RowOf(table)))
    if isinstance(node, Call):
        return node.function not in _EVEN_HANDED and any(part.type in kinds for part in (node, *children(node)))
    whole_table = isinstance(node, Data) and node.name == table.name
    return node.type in kinds and not (whole_table or isinstance(node, Variable | Read | Repeat))
