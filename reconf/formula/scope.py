"""What a host program lets its formulas see."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol
from zoneinfo import ZoneInfo

from reconf.formula.nodes import Data, Node, Origin, Source
from reconf.formula.types import Type


class Arguments(Protocol):
    """The checked arguments of a call to a host function."""

    @property
    def nodes(self) -> Sequence[Node]: ...

    @property
    def origin(self) -> Origin: ...

    def expect(self, *counts: int) -> bool:
        """Whether the number of arguments is one of these. If not, that is reported."""

    def take(self, index: int, wanted: Type) -> Node:
        """An argument converted to a type (an id to its row, say), or reported if it cannot be."""

    def refuse(self, index: int | None, message: str, hint: str = "") -> Node:
        """Reports a fault in one argument, or in the whole call, and gives an `INVALID` node."""


HostFunction = Callable[[Arguments], Node]


@dataclass(frozen=True)
class Definition:
    parameters: tuple[str, ...]
    source: Source


@dataclass(frozen=True)
class Epoch:
    """What a number of time means: for literals such as `2h`, and for `weekday`, `hour` and `at`."""

    unit_seconds: float = 60.0
    timestamp: float | None = None  # the POSIX time of time 0. Without dates, time 0 is a Monday at 00:00
    zone: ZoneInfo | None = None  # without one, clocks never change and `timestamp` is read as UTC


@dataclass(frozen=True)
class Scope:
    data: Mapping[str, Data] = field(default_factory=dict)
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    functions: Mapping[str, HostFunction] = field(default_factory=dict)  # lower case; a bare name calls with nothing
    epoch: Epoch = Epoch()
    # Why a name that exists elsewhere is missing here, such as `previous` outside `setup`: name to hint.
    absent: Mapping[str, str] = field(default_factory=dict)
