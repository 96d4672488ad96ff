"""Records that Python and machine code share, laid out as eight-byte slots."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from enum import Enum, auto
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, Protocol, Self, dataclass_transform

import numpy as np

from reconf.native.routine import Routine

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Ints(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[int]: ...
    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...


class Floats(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[float]: ...
    def __getitem__(self, index: int, /) -> float: ...
    def __setitem__(self, index: int, value: float, /) -> None: ...


# A whole number that another thread may change while a kernel runs: it is read afresh each time.
Shared = Annotated[int, "shared"]


def ints(length: int, fill: int = 0) -> NDArray[np.int64]:
    return np.full(length, fill, np.int64) if fill else np.zeros(length, np.int64)


def floats(length: int, fill: float = 0.0) -> NDArray[np.float64]:
    return np.full(length, fill, np.float64) if fill else np.zeros(length, np.float64)


def view(array: Ints | Floats) -> NDArray[Any]:
    """A bundle's array for numpy, outside kernels. It shares the memory."""
    return np.asarray(array)


class Kind(Enum):
    INT = auto()
    SHARED = auto()
    BOOL = auto()
    FLOAT = auto()
    INTS = auto()  # two slots: address and length
    FLOATS = auto()
    ROUTINE = auto()  # two slots: code and context
    BUNDLE = auto()


class Slot(NamedTuple):
    kind: Kind
    offset: int
    bundle: type[Bundle] | None = None


_KINDS: dict[object, Kind] = {
    int: Kind.INT,
    Shared: Kind.SHARED,
    bool: Kind.BOOL,
    float: Kind.FLOAT,
    Ints: Kind.INTS,
    Floats: Kind.FLOATS,
    Routine: Kind.ROUTINE,
}
SCALARS = (Kind.INT, Kind.SHARED, Kind.BOOL, Kind.FLOAT)


@dataclass_transform(kw_only_default=True)
class Bundle:
    """Declare fields as in a dataclass. Kernels may assign to numbers and to the items of arrays.

    An array that is contiguous and of the right type is shared, not copied. Python sees it as a memoryview, which
    gives plain numbers and checks bounds. Arrays, routines and bundles are replaced only while no kernel runs.
    """

    layout: ClassVar[dict[str, Slot]] = {}
    _defaults: ClassVar[dict[str, object]] = {}
    _size: ClassVar[int] = 0

    def __init_subclass__(cls) -> None:
        cls.layout, cls._defaults = dict(cls.layout), dict(cls._defaults)
        for name, annotation in inspect.get_annotations(cls, eval_str=True).items():
            kind = _KINDS.get(annotation, Kind.BUNDLE)
            if kind is Kind.BUNDLE and not issubclass(annotation, Bundle):
                raise TypeError(f"a bundle cannot hold {cls.__name__}.{name}: {annotation}")
            cls.layout[name] = slot = Slot(kind, cls._size, annotation if kind is Kind.BUNDLE else None)
            cls._size += 2 if kind in (Kind.INTS, Kind.FLOATS, Kind.ROUTINE) else 1
            if name in vars(cls):
                cls._defaults[name] = vars(cls)[name]
            if kind in SCALARS:
                setattr(cls, name, _reader(slot))

    def __init__(self, **fields: object) -> None:
        fields = {**self._defaults, **fields}
        if fields.keys() != self.layout.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {fields.keys() ^ self.layout.keys()}")
        # The padding keeps the counters of two threads out of one cache line.
        memory = np.zeros(self._size + 8, np.int64)
        vars(self).update(_memory=memory, _ints=memory.data, _floats=memory.view(np.float64).data)
        for name, value in fields.items():
            setattr(self, name, value)

    @property
    def address(self) -> int:
        return int(vars(self)["_memory"].ctypes.data)

    def replace(self, **fields: object) -> Self:
        """A bundle with these fields changed, sharing the arrays of the others."""
        return type(self)(**{**{name: getattr(self, name) for name in self.layout}, **fields})

    if not TYPE_CHECKING:  # a visible __setattr__ would make mypy accept any name

        def __setattr__(self, name, value):
            kind, index, _ = self.layout[name]
            if kind is Kind.FLOAT:
                self._floats[index] = value
            elif kind is Kind.BOOL:
                self._ints[index] = bool(value)
            elif kind in SCALARS:
                self._ints[index] = value
            elif kind is Kind.BUNDLE:
                self._ints[index] = value.address
                vars(self)[name] = value
            elif kind is Kind.ROUTINE:
                self._ints[index], self._ints[index + 1] = value.code, value.context
                vars(self)[name] = value
            else:
                array = np.ascontiguousarray(value, np.int64 if kind is Kind.INTS else np.float64).reshape(-1)
                self._ints[index], self._ints[index + 1] = array.ctypes.data, len(array)
                vars(self)[name] = array.data


def _reader(slot: Slot) -> property:
    index = slot.offset
    if slot.kind is Kind.FLOAT:
        return property(lambda bundle: bundle._floats[index])
    if slot.kind is Kind.BOOL:
        return property(lambda bundle: bundle._ints[index] != 0)
    return property(lambda bundle: bundle._ints[index])
