"""The formulas of a problem that can be worked out before the search."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from reconf.formula import reads_state
from reconf.formula.nodes import Call, Formula
from reconf.formula.types import NUMBER
from reconf.schedule.checking.demands import FINITE, NOT_NEGATIVE, WHOLE, Demand, demands_on
from reconf.schedule.problem import CheckedNeed, Problem

GATES = ("capability", "duration")  # the others are evaluated only where these let a resource do a task
PAIRS = ("setup", "wrapup", "reload", "groupable")
LAGS = ("lag", "max_lag")
TIMES = ("best_time", "release", "latest_start", "deadline")
MOST_TABLED = 12_000_000  # cells: beyond this a hook about time is evaluated as the search needs it


@dataclass(frozen=True)
class Subject:
    key: str  # the hook, or a path such as needs.crane.amount
    formula: Formula
    demands: tuple[Demand, ...] = ()
    width: int | None = None  # how many numbers it must give
    measure: str = ""  # what sets that width


def static_hook(hooks: Mapping[str, Formula], key: str, multitasking: str) -> Subject | None:
    formula = hooks.get(key)
    if formula is None or reads_state(formula.body):
        return None
    return Subject(key, formula, demands_on(key, multitasking))


def need_key(need: CheckedNeed, hook: str) -> str:
    return f"needs.{need.name}.{hook}"


def subjects_of(problem: Problem, dimensions: int) -> dict[str, Subject]:
    """All but the gates."""
    keys = (*PAIRS, *LAGS, *TIMES, "task_unavailable", "load")
    found = {key: subject for key in keys if (subject := static_hook(problem.hooks, key, problem.multitasking))}
    if "load" in found and dimensions:
        found["load"] = _measured(found["load"], dimensions, "capacity")
    for need in problem.needs:
        if need.amount:
            key = need_key(need, "amount")
            amount = Subject(key, need.amount, (NOT_NEGATIVE, FINITE, WHOLE) if need.table else (NOT_NEGATIVE, FINITE))
            found[key] = _measured(amount, len(need.limits) or 1, "a count of rows" if need.table else "the limit")
        if need.capability:
            key = need_key(need, "capability")
            found[key] = Subject(key, need.capability)
    return found


def _measured(subject: Subject, width: int, measure: str) -> Subject:
    """A list of one number is unwrapped, since numbers are far cheaper to tabulate."""
    match subject.formula.body:
        case Call(function="list" | "as_list", arguments=(item,)) if width == 1 and item.type == NUMBER:
            return replace(subject, formula=replace(subject.formula, body=item))
    return replace(subject, width=width, measure=measure)
