"""For the verifier: the breakdowns that a plan must have a repair for, and the problem that each one leaves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from reconf.formula import call
from reconf.formula.nodes import Data, Formula, Variable
from reconf.formula.types import INTERVAL, ListOf, RowOf
from reconf.packs.breakdowns.risks import Risks, Span, starts_matter
from reconf.schedule.problem import LinkKind, Lock, Problem
from reconf.schedule.verifier.hours import exceeds

if TYPE_CHECKING:
    from reconf.formula.values import Row
    from reconf.schedule.verdict import Booking
    from reconf.schedule.verifier import Schedule


@dataclass(frozen=True)
class Breakdown:
    resource: Row
    time: float
    until: float

    def finds_started(self, booking: Booking) -> bool:
        return exceeds(self.time, booking.start)

    def finds_begun(self, booking: Booking) -> bool:
        """Its setup, if not the task itself."""
        return exceeds(self.time, booking.setup_start)


def breakdowns_of(plan: Schedule, risks: Risks) -> Iterator[Breakdown]:
    """By resource and time. No other breakdown can do more harm than all of these."""
    at_starts = starts_matter(plan.problem)
    for resource in plan.problem.resources:
        work = [(block.start, block.end, block.wrapup_end) for block in plan.lanes[resource]]
        latest, downtime = -math.inf, risks.downtime[resource.index]
        for window in risks.windows[resource.index]:
            for time in sorted(_moments(work, window, risks.tick, at_starts)):
                if exceeds(time, latest):
                    latest, until = time, plan.hours(resource).finish(time, downtime)
                    yield Breakdown(resource, time, until if math.isfinite(until) else time + downtime)


def _moments(work: Sequence[tuple[float, float, float]], window: Span, tick: float, at_starts: bool) -> list[float]:
    opens, closes = window
    last = max(opens, closes - tick)
    moments = [start for start, end, _ in work if at_starts or not exceeds(end, start)]
    for start, end in [times[:2] for times in work] + [times[1:] for times in work[-1:]]:
        if exceeds(end, max(start, opens)):
            moments.append(max(opens, (start + end) / 2 if exceeds(tick, end - start) else end - tick))
    within = [time for time in moments if not exceeds(opens, time) and not exceeds(time, last)]
    return [*within, last] if math.isfinite(last) else within


def problem_after(problem: Problem, plan: Sequence[Booking], breakdown: Breakdown) -> Problem:
    """The spec's problem, with what has begun locked, the resource unavailable, and its last task able to pause.

    A frozen start gives way. So does a wait before a task that has started, since nothing can be done about it.
    """
    locks = {task: Lock(lock.resource) for task, lock in problem.locks.items()}
    pausable, started, hit = list(problem.pausable), set(), None
    for booking in plan:
        if booking.resource is not None and breakdown.finds_begun(booking):
            task, start = booking.task.index, booking.start if breakdown.finds_started(booking) else None
            locks[task] = Lock(booking.resource.index, start, started=True)
            hit = task if booking.resource is breakdown.resource else hit
            if start is not None:
                started.add(task)
    if hit is not None:
        pausable[hit] = True
    timed = (LinkKind.AFTER, LinkKind.STARTS_AFTER)
    return replace(
        problem,
        hooks={**problem.hooks, "resource_unavailable": _unavailable(problem, breakdown)},
        links=tuple(link for link in problem.links if not (link.task in started and link.kind in timed)),
        locks=locks,
        pausable=tuple(pausable),
        now=breakdown.time,
    )


def _unavailable(problem: Problem, breakdown: Breakdown) -> Formula:
    given, row, intervals = problem.hooks.get("resource_unavailable"), RowOf(breakdown.resource.table), ListOf(INTERVAL)
    resource = given.variables[0] if given else Variable(row, "resource")
    stop = {"start": breakdown.time, "end": breakdown.until, "label": "breakdown"}
    never = Data(intervals, "no breakdown", [])
    is_broken = call("=", resource, Data(row, "broken resource", breakdown.resource))
    down = call("if", is_broken, Data(intervals, "the breakdown", [stop]), never)
    if given is None:
        return Formula(down, (resource,))
    return replace(given, body=call("+", call("default", given.body, never), down))
