"""Checks a plan and each of its repairs, and works out their costs. It shares no code with the search."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from reconf.packs.breakdowns.breakdown import Breakdown, breakdowns_of, problem_after
from reconf.report.report import Report
from reconf.schedule.problem import Placement, Problem
from reconf.schedule.verdict import Booking, Verdict, Violation
from reconf.schedule.verifier import Schedule, verify
from reconf.schedule.verifier.hours import ClosedTime, exceeds
from reconf.schedule.verifier.judging import judge
from reconf.schedule.verifier.wording import listing

if TYPE_CHECKING:
    from reconf.formula.values import Row
    from reconf.packs.breakdowns.risks import Risks


class Repair(NamedTuple):
    """As a result gives it. `remaining` is the work that had not started."""

    resource: Row
    time: float
    remaining: Sequence[Placement]


@dataclass(frozen=True)
class Outcome:
    breakdown: Breakdown
    remaining: Sequence[Placement]
    ranks: tuple[float, ...]
    terms: dict[str, float]
    violations: list[Violation]


@dataclass(frozen=True)
class Audit:
    plan: Report
    outcomes: list[Outcome]
    unrepaired: list[Breakdown]

    @cached_property
    def worst(self) -> Outcome | None:
        return max(self.outcomes, key=self._harm, default=None)

    @cached_property
    def by_resource(self) -> list[Outcome]:
        outcomes = defaultdict(list)
        for outcome in self.outcomes:
            outcomes[outcome.breakdown.resource].append(outcome)
        return [max(own, key=self._harm) for own in outcomes.values()]

    @cached_property
    def worst_case(self) -> Outcome | Verdict:
        """That nothing breaks is one of the cases."""
        worst, nominal = self.worst, self.plan.verdict
        return (
            worst if worst and (worst.violations or self._cost(worst.ranks) >= self._cost(nominal.ranks)) else nominal
        )

    @cached_property
    def worst_repair(self) -> Report | None:
        if self.worst is None:
            return None
        bookings, breakdown = self.plan.verdict.bookings, self.worst.breakdown
        problem = problem_after(self.plan.problem, bookings, breakdown)
        placements = _placements(bookings, breakdown, self.worst.remaining)
        verdict = verify(problem, placements, tolerance=self.plan.verdict.tolerance)
        return Report(problem, replace(verdict, left_out=self.plan.verdict.left_out))

    def holds(self, whole: Repair) -> bool:
        """Whether a schedule that lists all its tasks is one of the repairs."""
        differ, given = self.plan.schedule.differ, {work.task: work for work in whole.remaining}
        for outcome in self.outcomes:
            if outcome.breakdown.resource is whole.resource and not differ(outcome.breakdown.time, whole.time):
                kept = _placements(self.plan.verdict.bookings, outcome.breakdown, outcome.remaining)
                return len(kept) == len(whole.remaining) and all(
                    (other := given.get(work.task))
                    and other.resource is work.resource
                    and not differ(other.start, work.start)
                    for work in kept
                )
        return False

    def violations(self) -> Iterator[tuple[str, str]]:
        """Of what a repair breaks, only the first thing, and only if the plan itself does not break it."""
        show, known = self.plan.timeline.show, self.plan.verdict.violations
        yield from ((violation.rule, violation.detail) for violation in known)
        for breakdown in self.unrepaired:
            detail = f"there is no repair for a breakdown of {breakdown.resource} at {show(breakdown.time)}"
            yield "repair", f"{detail}: if the plan was changed, remove `repairs` to have them found anew"
        for outcome in self.outcomes:
            if found := next((violation for violation in outcome.violations if violation not in known), None):
                breakdown = outcome.breakdown
                yield found.rule, f"if {breakdown.resource} breaks down at {show(breakdown.time)}, {found.detail}"

    def _cost(self, ranks: Sequence[float]) -> list[float]:
        return [round(-rank if self.plan.problem.maximize else rank, 9) for rank in ranks]

    def _harm(self, outcome: Outcome) -> tuple[bool, list[float]]:
        return bool(outcome.violations), self._cost(outcome.ranks)


def audit(plan: Report, risks: Risks, repairs: Sequence[Repair]) -> Audit:
    calendars = {name: ClosedTime(calendar) for name, calendar in plan.problem.spec.calendars.items()}
    by_resource = defaultdict(list)
    for repair in repairs:
        by_resource[repair.resource].append(repair)
    outcomes, unrepaired, tolerance = [], [], plan.schedule.tolerance
    for breakdown in breakdowns_of(plan.schedule, risks):
        meant = (each for each in by_resource[breakdown.resource] if abs(each.time - breakdown.time) <= tolerance)
        if found := next(meant, None):
            outcomes.append(_outcome(plan, breakdown, found.remaining, calendars))
        else:
            unrepaired.append(breakdown)
    return Audit(plan, outcomes, unrepaired)


def _placements(plan: Sequence[Booking], breakdown: Breakdown, remaining: Sequence[Placement]) -> list[Placement]:
    return [*(Placement(b.task, b.resource, b.start) for b in plan if breakdown.finds_started(b)), *remaining]


def _outcome(
    plan: Report, breakdown: Breakdown, remaining: Sequence[Placement], calendars: dict[str, ClosedTime]
) -> Outcome:
    bookings = plan.verdict.bookings
    problem = problem_after(plan.problem, bookings, breakdown)
    repair = Schedule(problem, _placements(bookings, breakdown, remaining), plan.verdict.tolerance, calendars)
    ordinary, ranks, terms, failures = judge(repair)
    violations = [
        *_same_work(bookings, breakdown, remaining),
        *_not_too_early(plan.problem, bookings, breakdown, repair),
        *_interruption(plan.schedule, breakdown, repair),
        *ordinary,
        *(Violation(failure.rule, failure.error.faults[0].message) for failure in failures),
    ]
    return Outcome(breakdown, remaining, ranks, terms, violations)


def _same_work(plan: Sequence[Booking], breakdown: Breakdown, remaining: Sequence[Placement]) -> Iterator[Violation]:
    """A repair plans anew all the tasks that had not started, and no others."""
    due = dict.fromkeys(booking.task for booking in plan if not breakdown.finds_started(booking))
    given = dict.fromkeys(placement.task for placement in remaining)
    if missing := [task for task in due if task not in given]:
        yield Violation("repair", f"the repair leaves out {listing(missing)}", tuple(missing))
    if extra := [task for task in given if task not in due]:
        yield Violation("repair", f"the repair plans {listing(extra)}, which the plan had started or left out")


def _not_too_early(
    problem: Problem, plan: Sequence[Booking], breakdown: Breakdown, repair: Schedule
) -> Iterator[Violation]:
    """Nothing new begins before the breakdown, nor on the broken resource before it works again.

    A task whose setup had begun stays next on its resource. Neither it nor a frozen task starts earlier than planned.
    """
    show, previous = repair.timeline.show, None
    for booking in plan:
        task, block = booking.task, repair.blocks.get(booking.task)
        follows = previous.task if previous and previous.resource is booking.resource else None
        previous, lock = booking, problem.locks.get(task.index)
        if block is None or breakdown.finds_started(booking):
            continue
        begun, ready = breakdown.finds_begun(booking), breakdown.time
        if block.resource is breakdown.resource:
            ready = breakdown.until
        if repair.later(ready, block.start if begun else block.setup_start):
            yield Violation("repair", f"{task} begins on {block.resource} before {show(ready)}", (task,))
        if (begun or (lock and lock.start is not None)) and repair.later(booking.start, block.start):
            yield Violation("repair", f"{task} starts before {show(booking.start)}, when it was due to", (task,))
        if begun and (block.previous.leader if block.previous else None) is not follows:
            yield Violation("repair", f"{task} was being set up, but does not come next on {booking.resource}", (task,))


def _interruption(plan: Schedule, breakdown: Breakdown, repair: Schedule) -> Iterator[Violation]:
    """The task that the resource was working on loses the downtime, and no other task that had started loses any."""
    for task, was in plan.blocks.items():
        if exceeds(breakdown.time, was.start):
            end = was.end
            if was.resource is breakdown.resource and exceeds(end, breakdown.time):
                closed = sum(stop.end - stop.start for stop in plan.closed(was.resource, breakdown.time, end))
                end = plan.hours(was.resource).finish(breakdown.until, end - breakdown.time - closed)
            if repair.differ(end, repair.blocks[task].end):
                yield Violation("repair", f"{task} cannot be finished as it was begun", (task,))
