"""The unit that a schedule is made of."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from reconf.formula.values import Row
from reconf.schedule.problem import Placement
from reconf.schedule.verifier.hours import Span
from reconf.spec.spec import Phase


@dataclass(eq=False, slots=True)
class Block:
    """One task on its resource, or under `grouped` one batch. A time that is not yet worked out is NaN."""

    resource: Row | None
    members: list[Placement]
    start: float
    leader: Row
    place: int = 0  # in the resource's sequence
    previous: Block | None = None
    next: Block | None = None
    pausable: bool = False
    duration: float = 0.0
    setup: float = 0.0
    wrapup: float = 0.0
    forbidden: tuple[str, ...] = ()  # those of setup, reload and wrapup that do not allow these neighbours
    setup_start: float = math.nan
    end: float = math.nan
    wrapup_end: float = math.nan
    pauses: tuple[Span, ...] = ()

    @property
    def tasks(self) -> tuple[Row, ...]:
        return tuple(member.task for member in self.members)

    @property
    def reload(self) -> bool:
        return any(member.reload for member in self.members)

    def __str__(self) -> str:
        return str(self.leader) if len(self.members) == 1 else f"the batch of {self.leader}"

    def span(self, phase: Phase) -> Span:
        if phase == "task":
            return self.start, self.end
        return (self.setup_start, self.start) if phase == "setup" else (self.end, self.wrapup_end)

    def held(self, task: Row, during: tuple[Phase, ...]) -> list[tuple[Phase, Span]]:
        """The phases of some length for which a member holds a need. Setup and wrapup are the leader's."""
        spans = ((phase, self.span(phase)) for phase in during if phase == "task" or task is self.leader)
        return [(phase, span) for phase, span in spans if span[0] < span[1]]

    def working(self, span: Span) -> Iterator[Span]:
        """What the pauses leave of a stretch."""
        start, end = span
        for pause_start, pause_end in self.pauses:
            if pause_start < end and pause_end > start:
                if start < pause_start:
                    yield start, pause_start
                start = pause_end
        if start < end:
            yield start, end
