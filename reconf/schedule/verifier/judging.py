"""Holds a schedule against every rule, and scores it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from reconf.errors import SpecError
from reconf.formula.nodes import Read, Variable, walk
from reconf.formula.types import NUMBER
from reconf.schedule.problem import Placement, Problem
from reconf.schedule.verdict import Verdict, Violation
from reconf.schedule.verifier import need_rules, relation_rules, resource_rules, time_rules
from reconf.schedule.verifier.hooks import Failure
from reconf.schedule.verifier.left_out import left_out
from reconf.schedule.verifier.requirements import requirements
from reconf.schedule.verifier.schedule import Schedule
from reconf.schedule.verifier.wording import one_line

_CHECKS = (*resource_rules.CHECKS, *time_rules.CHECKS, *relation_rules.CHECKS, *need_rules.CHECKS, requirements)


class Judgement(NamedTuple):
    violations: list[Violation]
    ranks: tuple[float, ...]
    terms: dict[str, float]
    failures: list[Failure]  # the formulas that could not be evaluated, each message once


def judge(schedule: Schedule) -> Judgement:
    violations = [*schedule.rejected, *(violation for check in _CHECKS for violation in check(schedule))]
    terms: dict[str, float] = {}
    ranks = []
    for rank in schedule.problem.ranks:
        values = [(term.name, schedule.hooks.evaluate(term.name, term.formula) or 0.0) for term in rank]
        ranks.append(sum(value for _, value in values))
        for name, value in values:
            terms[name] = terms.get(name, 0.0) + value
    failures = {str(failure.error): failure for failure in schedule.hooks.failures}
    return Judgement(violations, tuple(map(float, ranks)), terms, list(failures.values()))


def verify(problem: Problem, placements: Iterable[Placement], *, tolerance: float = 0.0) -> Verdict:
    """Checks and scores a schedule. Its times may be off by `tolerance`, besides the rounding of arithmetic.

    Raises `SpecError` for a formula that cannot be evaluated, unless a broken rule or a missing task may be the cause.
    """
    schedule = Schedule(problem, placements, tolerance)
    violations, ranks, terms, failures = judge(schedule)
    missing = left_out(schedule)
    flawed = bool(violations or missing)
    if inherent := [failure for failure in failures if not (flawed and _depends_on_plan(failure))]:
        raise SpecError(*(fault for failure in inherent for fault in failure.error.faults))
    violations += map(_unevaluated, failures)
    complete = not violations and all(problem.optional[item.task.index] for item in missing)
    return Verdict(tuple(schedule.bookings()), missing, tuple(violations), ranks, terms, complete, tolerance)


def _depends_on_plan(failure: Failure) -> bool:
    """Whether another schedule might not meet this error: so for any hook, and for what reads the schedule."""
    if failure.formula.variables:
        return True
    spots = {(fault.text, fault.span) for fault in failure.error.faults}
    nodes = [
        node
        for node in walk(failure.formula.body)
        if (node.origin.source.text, (node.origin.start, node.origin.end)) in spots
    ]
    return any(
        isinstance(part, Read) or (isinstance(part, Variable) and part.type == NUMBER)
        for node in nodes or [failure.formula.body]
        for part in walk(node)
    )


def _unevaluated(failure: Failure) -> Violation:
    messages = "; ".join(fault.message for fault in failure.error.faults)
    return Violation(failure.rule, f"`{one_line(failure.formula.source.text)}` has no result for this plan: {messages}")
