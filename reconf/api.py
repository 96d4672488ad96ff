"""The one way in, for Python programs and for the command line. Only the names in `reconf.__all__` are public.

`check` has a second for everything, so what it does not need is imported late: the solver, verifier and importers.
"""

from __future__ import annotations

import dataclasses
import datetime as dt
import math
import os
import threading
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.report import layout
from reconf.report.description import describe_problem, description_lines
from reconf.report.document import json_text
from reconf.report.evaluation import Evaluation, evaluate_formula, evaluation_lines
from reconf.report.explanation import Explanation, explain_task, explanation_lines
from reconf.report.progress import progress_line
from reconf.report.report import Report, warning_texts
from reconf.report.result import Result
from reconf.report.terminal import result_lines, verification_lines
from reconf.report.writers import check_target
from reconf.schedule import problem as checked
from reconf.schedule.checking import check_problem
from reconf.spec import json_schema, load_spec, parse_setting
from reconf.spec.findings import quote
from reconf.spec.schema import Solver

if TYPE_CHECKING:
    from reconf.importers import copy_starter, import_instance, starters
    from reconf.report.layout import Lines
    from reconf.schedule.plans import Plan
    from reconf.solver.outcome import Progress

__all__ = [
    "Problem",
    "Progress",
    "Result",
    "check_output",
    "copy_starter",
    "describe",
    "description_lines",
    "evaluate",
    "evaluation_lines",
    "explain",
    "explanation_lines",
    "import_instance",
    "json_schema",
    "json_text",
    "layout",
    "load",
    "parse_setting",
    "progress_line",
    "replan",
    "show_result",
    "solve",
    "starters",
    "verify",
]

Source = str | os.PathLike[str] | Mapping[str, Any]
Schedule = Result | Source
Moment = float | str | dt.datetime

_LATE = {"Progress": "solver.outcome", **dict.fromkeys(("copy_starter", "import_instance", "starters"), "importers")}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"reconf.{_LATE[name]}"), name)


class Problem:
    """A spec that has been read and checked. `load` makes one, and it can be solved any number of times."""

    def __init__(self, problem: checked.Problem, replanned: bool = False) -> None:
        self._checked = problem
        self._replanned = replanned

    @property
    def name(self) -> str:
        return self._checked.spec.name

    @property
    def warnings(self) -> list[str]:
        """What is allowed, but probably not meant."""
        return warning_texts(self._checked)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self._checked.tasks)} tasks, {len(self._checked.resources)} resources>"


def load(
    source: Source, *, data: Mapping[str, Any] | None = None, settings: Mapping[str, Any] | None = None
) -> Problem:
    """Reads and checks a spec, from a path or a mapping. Raises a `SpecError` with all that is wrong.

    `data` replaces entries of the spec's `data`: a table may be a list of mappings or a DataFrame. `settings`
    replaces any entry by its path, such as `{"semantics.setup": 5}`.
    """
    _expect(source, str | os.PathLike | Mapping, "the spec", "a path or a mapping")
    _expect(data or {}, Mapping, "data", 'a mapping, such as {"tasks": rows}')
    _expect(settings or {}, Mapping, "settings", 'a mapping, such as {"solver.seed": 1}')
    spec = load_spec(source, data=data or {}, settings=settings or {})
    try:
        return Problem(check_problem(spec))
    except SpecError as error:
        for warning in spec.warnings:  # a guessed encoding, say, may be the very cause
            error.add_note(str(warning))
        raise


def solve(
    problem: Problem,
    *,
    time: float | None = None,
    max_evals: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    algorithm: str | None = None,
    backend: str | None = None,
    start_from: Schedule | None = None,
    now: Moment | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | Callable[[], bool] | None = None,
) -> Result:
    """Searches for the best schedule. The arguments that are given override the spec's `solver`.

    `start_from` is an earlier schedule to improve on; what had begun in it before `now` stays as it is. `progress`
    is called every so often. Once `stop` is set, or gives true, the best schedule so far is returned.
    """
    from reconf import solver

    problem = replan(problem, start_from, now)
    options = {"time": time, "max_evals": max_evals, "seed": seed, "workers": workers}
    settings = _overridden(problem._checked.spec.solver, {**options, "algorithm": algorithm, "backend": backend})
    stopped: Any = getattr(stop, "is_set", stop)  # the events of `multiprocessing` will do too
    for name, function in (("progress", progress), ("stop", stopped)):
        if function is not None and not callable(function):
            raise TypeError(f"{name} should be a function, but is a {type(function).__name__}")
    outcome = solver.solve(problem._checked, settings, progress=progress, stop=stopped)
    return Result(Report(problem._checked, outcome.verdict, outcome, problem._replanned))


def verify(
    problem: Problem, schedule: Schedule, *, start_from: Schedule | None = None, now: Moment | None = None
) -> Result:
    """Checks and scores a schedule: a `Result`, the path of a plan, or a mapping like the JSON result.

    `start_from` and `now` hold it to the terms of a replan, as in `solve`.
    """
    from reconf.schedule import verifier

    problem = replan(problem, start_from, now)
    if isinstance(schedule, Result) and schedule._report.problem.spec is problem._checked.spec:
        found = schedule._report
        if start_from is None and now is None:
            problem = Problem(found.problem, found.replanned)
    plan = _plan(problem, schedule, lenient=False)
    verdict = verifier.verify(problem._checked, plan.placements, tolerance=plan.tolerance)
    return Result(Report(problem._checked, verdict, replanned=problem._replanned, notes=plan.notes))


def explain(problem: Problem, schedule: Schedule, task: str) -> Explanation:
    """The reasons for a task's place in a schedule, or for its absence."""
    report, task = verify(problem, schedule)._report, str(task)
    tasks = report.problem.spec.tasks.by_id
    if task not in tasks:
        raise SpecError(Fault(f"there is no task {quote(task)}", hint=suggestion(task, tasks)))
    return explain_task(report, tasks[task])


def replan(problem: Problem, start_from: Schedule | None, now: Moment | None) -> Problem:
    """The problem as it stands given an earlier schedule and the present time."""
    _expect(problem, Problem, "the problem", "what reconf.load gives")
    if start_from is None and now is None:
        return problem
    spec = problem._checked.spec
    moment = None if now is None else spec.timeline.read(now, Place("--now"))
    if start_from is None:
        return Problem(check_problem(spec, now=moment))
    plan = _plan(problem, start_from, lenient=True)
    earlier = _with_all_times(problem._checked, plan)
    replanned = check_problem(spec, earlier=earlier, displaced=plan.displaced, now=moment)
    return Problem(dataclasses.replace(replanned, warnings=(*replanned.warnings, *plan.notes)), replanned=True)


def describe(problem: Problem) -> dict[str, Any]:
    """How the data was read, the rules in force, and how the problem will be searched."""
    return describe_problem(problem._checked) | {"warnings": problem.warnings}


def evaluate(
    source: Source, formula: str, *, settings: Mapping[str, Any] | None = None, on: Schedule | None = None
) -> Evaluation:
    """A formula's values. Without a schedule to read, it works even while the spec's own formulas are at fault."""
    spec = load_spec(source, data={}, settings=settings or {})
    if spec.faults:
        raise SpecError(*spec.faults)
    return evaluate_formula(spec, formula, None if on is None else verify(Problem(check_problem(spec)), on)._report)


def check_output(problem: Problem, path: Path) -> None:
    """Refuses now a path that `Result.write` would refuse after the search."""
    check_target(path, problem._checked.spec)


def show_result(result: Result, width: int) -> Lines:
    return result_lines(result._report, width) if result.run else verification_lines(result._report)


def _plan(problem: Problem, schedule: Schedule, lenient: bool) -> Plan:
    from reconf.schedule.plans import read_plan

    _expect(schedule, Result | str | os.PathLike | Mapping, "the schedule", "a Result, a path or a mapping")
    source = schedule.to_dict() if isinstance(schedule, Result) else schedule
    return read_plan(problem._checked.spec, source, lenient=lenient)


def _with_all_times(problem: checked.Problem, plan: Plan) -> tuple[checked.Placement, ...]:
    """A plan written by hand may give only starts, but `was` reads ends, and `now` goes by setups."""
    from reconf.schedule import verifier

    if not problem.timed or not any(old.end is None or old.setup_start is None for old in plan.placements):
        return plan.placements
    try:
        bookings = {booking.task: booking for booking in verifier.verify(problem, plan.placements).bookings}
    except SpecError:
        return plan.placements  # the data has changed so much that the old plan cannot be worked out

    def completed(old: checked.Placement) -> checked.Placement:
        times = {key: getattr(bookings.get(old.task), key, math.inf) for key in ("setup_start", "end")}
        found = {key: time for key, time in times.items() if getattr(old, key) is None and math.isfinite(time)}
        return dataclasses.replace(old, **found)  # type: ignore[arg-type]

    return tuple(map(completed, plan.placements))


def _overridden(settings: Solver, options: Mapping[str, object]) -> Solver:
    given = {name: value for name, value in options.items() if value is not None}
    try:
        return Solver.model_validate(settings.model_dump() | given)
    except ValidationError as error:
        refused = ((str(entry["loc"][0]), entry["msg"].removeprefix("Input ")) for entry in error.errors())
        raise SpecError(*(Fault(f"{name} {rule}, but is {given[name]!r}") for name, rule in refused)) from None


def _expect(value: object, kinds: Any, name: str, wanted: str) -> None:
    if not isinstance(value, kinds):
        raise TypeError(f"{name} should be {wanted}, but is a {type(value).__name__}")
