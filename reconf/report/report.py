"""Everything that is known about one schedule. Each form of a result is written from this."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from reconf.errors import Fault, SpecError
from reconf.formula import text_of
from reconf.formula.values import Row, Value
from reconf.schedule.problem import Problem
from reconf.schedule.verdict import Booking, Verdict
from reconf.spec.timeline import Timeline

if TYPE_CHECKING:
    from reconf.schedule.explain import Move
    from reconf.schedule.verifier import Schedule
    from reconf.solver.outcome import Outcome

Status = Literal["optimal", "feasible", "incomplete"]

_WIDEST_GAP = 0.25  # as a share of the objective


@dataclass(frozen=True, eq=False)
class Report:
    problem: Problem
    verdict: Verdict
    outcome: Outcome | None = None  # none for a schedule that was only verified
    replanned: bool = False
    notes: tuple[Fault, ...] = ()  # on the reading of a plan

    @property
    def timeline(self) -> Timeline:
        return self.problem.spec.timeline

    @property
    def status(self) -> Status:
        if not self.verdict.complete:
            return "incomplete"
        return "optimal" if self.outcome and self.outcome.optimal else "feasible"

    @property
    def ranked(self) -> bool:
        """Whether there are several objectives, in order of importance. Those of a front are equals."""
        objective = self.problem.spec.objective
        return len(self.problem.ranks) > 1 and not (objective and objective.sense == "pareto")

    @property
    def close_bound(self) -> float | None:
        """The bound, if it is near enough to tell a planner something. A distant one says more about its own method."""
        bound = self.outcome.bound if self.outcome else None
        if bound is None or not self.verdict.ranks or not math.isfinite(reached := self.verdict.ranks[0]):
            return None
        return bound if abs(reached - bound) <= _WIDEST_GAP * abs(reached) else None

    @cached_property
    def schedule(self) -> Schedule:
        """For formulas to read, and for closed times and capacities."""
        from reconf.schedule.verifier import Schedule

        return Schedule.of(self.problem, self.verdict)

    @cached_property
    def by_resource(self) -> dict[Row | None, list[Booking]]:
        """The work of each resource in sequence, idle resources included."""
        work: dict[Row | None, list[Booking]] = {resource: [] for resource in self.problem.resources}
        for booking in self.verdict.bookings:
            work.setdefault(booking.resource, []).append(booking)
        return work

    @cached_property
    def named_needs(self) -> list[str]:
        return [need.name for need in self.problem.needs if need.table is not None]

    @cached_property
    def moves(self) -> list[Move]:
        """The tasks of the earlier schedule that have another resource or start now, or none."""
        from reconf.schedule.explain import moves

        return [move for move in moves(self.problem, self.verdict) if move.was]

    @cached_property
    def labels(self) -> dict[Row, str]:
        return {task: text_of(value) for task, value in self.displayed("label").items()}

    def displayed(self, key: str) -> dict[Row, Value]:
        """The value of an entry of `display` for each task that has one."""
        if key not in self.problem.display:
            return {}
        closure = self.schedule.compile(self.problem.display[key])
        values = {}
        for task in self.problem.tasks:
            try:
                values[task] = closure(task)
            except SpecError:
                continue  # a label that cannot be worked out must not cost the user a finished search
        return {task: value for task, value in values.items() if value is not None}


def warning_texts(problem: Problem, notes: Iterable[Fault] = ()) -> list[str]:
    return [str(warning) for warning in dict.fromkeys([*problem.spec.warnings, *problem.warnings, *notes])]
