"""Packs Python values into the layout that `runtime` describes, a whole column at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from reconf.formula.indexing import IndexOf
from reconf.formula.meanings import axis_names
from reconf.formula.native.runtime import SPELT_BASE, SPELT_STEP
from reconf.formula.types import BOOLEAN, MATRIX, NUMBER, STRING, ListOf, MapOf, Record, RowOf, Type
from reconf.formula.values import Matrix, Typed, Value

Array = NDArray[np.float64]


def positions_by_name(matrix: Matrix, axis: int) -> dict[str, float]:
    return {name: position + 1.0 for name, position in axis_names(matrix, axis).items()}


class Heap:
    def __init__(self, *, spellings: bool) -> None:
        self._spellings = spellings
        self._blocks: list[Array] = [np.array([math.nan, -1.0])]
        self._size = 2
        self._texts: dict[str | None, float] = {None: -1.0}
        self._matrices: list[Array] = []
        # What is shared in Python is packed once. Holding each value keeps its id from being reused.
        self._packed: dict[Type, dict[int, float]] = {}
        self._held: list[Value] = []

    def memory(self) -> Array:
        return np.concatenate(self._blocks)

    def cells(self) -> Array:
        return self._matrices[0] if len(self._matrices) == 1 else np.concatenate([np.empty(0), *self._matrices])

    def sorted_texts(self) -> int:
        return int(self.pack(ListOf(STRING), [sorted(text for text in self._texts if text is not None)])[0])

    def append(self, block: Array) -> int:
        self._blocks.append(block)
        self._size += len(block)
        return self._size - len(block)

    def pack(self, kind: Type, values: Sequence[Value]) -> Array:
        """The float that stands for each value."""
        if kind == NUMBER:
            return self._numbers(values)
        if kind == STRING:
            return self._text_handles(values)
        if kind == BOOLEAN:
            return np.array([-1 if truth is None else truth for truth in values], np.float64)
        if isinstance(kind, RowOf):
            return np.array([-1 if row is None else row.index for row in values], np.float64)
        packed = self._packed.setdefault(kind, {id(None): -1.0})
        if new := list({id(value): value for value in values if id(value) not in packed}.values()):
            self._held += new
            packed.update(zip(map(id, new), self._containers(kind, new).tolist(), strict=True))
        return _gathered(packed.__getitem__, map(id, values), len(values))

    def _numbers(self, values: Sequence[Value]) -> Array:
        numbers = np.array(values, np.float64)
        if self._spellings and (spelt := [at for at, value in enumerate(values) if isinstance(value, Typed)]):
            texts = self._text_handles([values[at].text for at in spelt])
            numbers[spelt] = SPELT_BASE + SPELT_STEP * self._rows_of([numbers[spelt], texts])
        return numbers

    def _text_handles(self, texts: Sequence[str | None]) -> Array:
        if new := [text for text in dict.fromkeys(texts) if text not in self._texts and text is not None]:
            codes = np.frombuffer("".join(new).encode("utf-32-le", "surrogatepass"), np.uint32)
            handles = self._sequences(_lengths(new), codes.astype(np.float64))
            self._texts.update(zip(new, handles.tolist(), strict=True))
        return _gathered(self._texts.__getitem__, texts, len(texts))

    def _containers(self, kind: Type, values: list[Value]) -> Array:
        match kind:
            case ListOf():
                return self._sequences(_lengths(values), self.pack(kind.item, list(chain.from_iterable(values))))
            case Record(fields=fields) if fields:
                return self._rows_of([self.pack(of, [value.get(name) for value in values]) for name, of in fields])
            case MapOf():
                return self._maps(STRING, kind.item, values)
            case IndexOf():
                return self._maps(kind.key, ListOf(kind.item), [buckets.by_key for buckets in values])
        return np.concatenate([self._matrix(matrix) for matrix in values]) if kind == MATRIX else np.zeros(len(values))

    def _maps(self, key: Type, item: Type, maps: list[dict[Value, Value]]) -> Array:
        lengths = _lengths(maps)
        keys = self.pack(key, list(chain.from_iterable(maps)))
        items = self.pack(item, list(chain.from_iterable(map(dict.values, maps))))
        order = np.lexsort((keys, np.repeat(np.arange(len(maps)), lengths)))
        return self._sequences(2 * lengths, np.column_stack([keys[order], items[order]]).ravel())

    def _matrix(self, matrix: Matrix) -> Array:
        start = sum(map(len, self._matrices))
        self._matrices.append(np.ascontiguousarray(matrix.cells, np.float64).ravel())
        names = self.pack(MapOf(NUMBER), [positions_by_name(matrix, axis) for axis in (0, 1)])
        return self._sequences(np.array([5]), np.array([*matrix.cells.shape, start, *names], np.float64))

    def _rows_of(self, columns: list[Array]) -> Array:
        return self._sequences(np.full(len(columns[0]), len(columns)), np.column_stack(columns).ravel())

    def _sequences(self, lengths: NDArray[np.int64], items: Array) -> Array:
        """Lays the items out in runs, each after its length, and gives the addresses."""
        starts = np.cumsum(lengths) - lengths
        address = self.append(np.insert(items, starts, lengths))
        return (address + starts + np.arange(len(lengths))).astype(np.float64)


def _lengths(values: Sequence[Value]) -> NDArray[np.int64]:
    return np.fromiter(map(len, values), np.int64, len(values))


def _gathered(look_up: Callable[[Value], float], keys: Iterable[Value], count: int) -> Array:
    return np.fromiter(map(look_up, keys), np.float64, count)
