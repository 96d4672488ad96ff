"""What the verifier finds. Every figure that a user sees comes from here."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from reconf.formula.values import Row

Reason = Literal["no_capable_resource", "capacity", "time", "predecessor", "need", "rule", "optional"]


@dataclass(frozen=True)
class Booking:
    """A placed task with all its times. In an assignment problem they are all the start of the window."""

    task: Row
    resource: Row | None
    setup_start: float
    start: float
    end: float
    wrapup_end: float
    load: tuple[float, ...] = ()
    group: int | None = None  # batches count from 1, across all resources
    reload: bool = False
    pauses: tuple[tuple[float, float], ...] = ()
    needs: dict[str, tuple[Row, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class LeftOut:
    task: Row
    reason: Reason
    detail: str


@dataclass(frozen=True)
class Violation:
    rule: str  # a hook's key, a need's name, "frozen", "overlap", or the name of a `require` rule
    detail: str
    tasks: tuple[Row, ...] = ()


@dataclass(frozen=True)
class Verdict:
    bookings: tuple[Booking, ...]  # resource by resource, in sequence
    left_out: tuple[LeftOut, ...]
    violations: tuple[Violation, ...]
    ranks: tuple[float, ...]  # as the user wrote them, so not negated under `maximize`
    terms: dict[str, float]
    complete: bool  # no required task is missing, and no rule is broken
    tolerance: float = 0.0  # the rounding of times that was forgiven, beyond the usual
