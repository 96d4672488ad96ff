"""Warnings about specs that mean something, but probably not what their authors think."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reconf.errors import Fault
from reconf.formula import estimate_steps, reads_state
from reconf.formula.nodes import Call, Data, Field, Formula, Node, Repeat
from reconf.formula.types import RowOf
from reconf.schedule.checking.catalogue import HOOKS
from reconf.schedule.checking.comparisons import mismatched_texts
from reconf.schedule.checking.formulas import reads_in
from reconf.schedule.checking.graphs import group_numbers
from reconf.schedule.checking.grid import Grid
from reconf.schedule.checking.lost_time import LostTime
from reconf.schedule.checking.subjects import LAGS, MOST_TABLED, PAIRS, TIMES
from reconf.schedule.checking.survey import Survey
from reconf.schedule.checking.wording import about
from reconf.schedule.problem import LinkKind, Problem

_STEPS_A_SCHEDULE = 2e7  # the verifier's closures would take seconds
_STEPS_A_TABLE = 2e9  # and so would compiled code
_TIME_READS = ("start", "end", "setup_start", "wrapup_end", "complete", "makespan", "busytime", "busy_between")


def cautions(problem: Problem, survey: Survey, grids: dict[str, Grid]) -> Iterator[Fault]:
    yield from _loose_prerequisites(problem, survey)
    yield from filter(None, (LostTime(key, survey).warning() for key in survey.gaps))
    yield from _midnight_deadlines(problem)
    yield from _timeless_objective(problem)
    yield from _costly(problem, grids)
    of_needs = (formula for need in problem.needs for formula in (need.amount, need.capability) if formula)
    yield from mismatched_texts([*problem.hooks.values(), *of_needs, *_about_the_whole(problem)])


def _about_the_whole(problem: Problem) -> list[Formula]:
    return [*(term.formula for rank in problem.ranks for term in rank), *problem.require.values()]


def _loose_prerequisites(problem: Problem, survey: Survey) -> Iterator[Fault]:
    hooks, allowed = problem.hooks, survey.allowed
    if not problem.timed or "prerequisites" not in hooks or len(problem.resources) == 1:
        return
    if any(HOOKS[key].may_read and reads_state(formula.body) for key, formula in hooks.items()):
        return
    timed = {link[:2] for link in problem.links if link.kind in (LinkKind.AFTER, LinkKind.STARTS_AFTER)}
    tie = group_numbers(problem.ties.same)
    choices = allowed.table @ np.bincount(allowed.resources.of)
    for before, task, kind in problem.links:
        if kind is not LinkKind.PREREQUISITE or (before, task) in timed or tie.get(task, -1) == tie.get(before):
            continue
        profile = allowed.tasks.of[task]
        if problem.resources and profile == allowed.tasks.of[before] and choices[profile] == 1:
            continue
        message = (
            f"{problem.tasks[task]} may start before its prerequisite {problem.tasks[before]} ends, "
            "because prerequisites only order tasks that share a resource"
        )
        yield about(hooks["prerequisites"].source, message, "To make it wait, write after in place of prerequisites.")
        return


def _midnight_deadlines(problem: Problem) -> Iterator[Fault]:
    formula = problem.hooks.get("deadline")
    for node in _passed_on(formula.body) if formula else ():
        written = problem.spec.times.get(_path(node))
        if written and written.date_only:
            message = f"{node.origin.text} has a date without a time ({written.date_only}), so that deadline is 00:00"
            yield node.origin.fault(message, f"To include the day, write {node.origin.text} + 1d, or add the time.")
            return


def _passed_on(node: Node) -> list[Node]:
    """The parts whose value a formula may give unchanged."""
    if isinstance(node, Call) and node.function in ("if", "default", "min", "max"):
        return [part for argument in node.arguments for part in _passed_on(argument)]
    return _passed_on(node.item) if isinstance(node, Repeat) else [node]


def _path(node: Node) -> str:
    """Where in the data a value comes from, such as `tasks.due`."""
    if isinstance(node, Field):
        return f"{node.of.type.table.name if isinstance(node.of.type, RowOf) else _path(node.of)}.{node.name}"
    return node.name if isinstance(node, Data) else ""


def _timeless_objective(problem: Problem) -> Iterator[Fault]:
    if problem.timed or problem.spec.objective is None:
        return
    for formula in _about_the_whole(problem):
        for read in reads_in(formula.body):
            if read.function in _TIME_READS:
                yield read.origin.fault("this is the same in every schedule, as no task takes time", "Add a duration.")
                return


def _costly(problem: Problem, grids: dict[str, Grid]) -> Iterator[Fault]:
    work = [(formula, estimate_steps(formula.body), _STEPS_A_SCHEDULE) for formula in _about_the_whole(problem)]
    for key, formula in problem.hooks.items():
        if "task" in HOOKS[key].variables:
            work.append((formula, estimate_steps(formula.body) * len(problem.tasks), _STEPS_A_SCHEDULE))
    for key, grid in grids.items():
        if grid.size <= MOST_TABLED or key not in (*PAIRS, *LAGS, *TIMES):
            work.append((grid.formula, grid.steps * grid.size, _STEPS_A_TABLE))
    for source, steps in {formula.source: steps for formula, steps, most in work if steps > most}.items():
        message = f"this formula may take some {float(f'{steps:.1g}'):,.0f} steps, so a run could exceed its time limit"
        yield about(source, message, "Look for a `for` inside another, and put what does not change in a column.")
