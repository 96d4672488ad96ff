"""A checked spec: the pieces of work, and the rules or the shifts to cover them with."""

from __future__ import annotations

from dataclasses import dataclass

from reconf.formula.nodes import Formula
from reconf.formula.values import Row, Table
from reconf.spec import Spec

Pieces = tuple[int, ...]  # rows of `pieces`, from 0


@dataclass(frozen=True)
class Timetable:
    """By piece."""

    start: list[float]
    end: list[float]
    following: list[int]  # the vehicle's next piece if a spell goes on into it, or -1
    transfer: Formula  # of two pieces; it always has a value


@dataclass(frozen=True)
class Rules:
    """For shifts that are generated."""

    legal: dict[str, Formula]
    cost: Formula


@dataclass(frozen=True)
class Given:
    """By row of `shifts`. The table has the measures of a shift too, where formulas read them."""

    table: Table
    pieces: list[Pieces]
    cost: list[float]


@dataclass(frozen=True)
class Work:
    spec: Spec
    pieces: Table
    exactly_once: list[bool]
    timetable: Timetable | None  # only given shifts can do without
    shifts: Rules | Given
    criteria: list[Formula]

    def rows(self, pieces: Pieces) -> list[Row]:
        return [self.pieces.rows[piece] for piece in pieces]

    def ids(self, pieces: Pieces) -> list[str]:
        return [str(row.id) for row in self.rows(pieces)]
