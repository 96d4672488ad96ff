"""The one way in, for Python programs and for the command line. Only the names in `reconf.__all__` are public.

`check` has a second for everything, so what it does not need is imported late: the solver, verifier and importers.
"""

from __future__ import annotations

import contextlib
import math
import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from reconf.errors import Fault, SpecError, suggestion
from reconf.kinds import Kind, Moment, Ordinary, Source, kind_of
from reconf.report import layout
from reconf.report.answer import FORMATS, ScheduleAnswer
from reconf.report.checkpoints import EVERY_SECONDS, Checkpoints
from reconf.report.description import description_lines
from reconf.report.document import json_text
from reconf.report.evaluation import Evaluation, evaluate_formula, evaluation_lines
from reconf.report.explanation import Explanation, explain_task, explanation_lines
from reconf.report.progress import progress_line
from reconf.report.result import Result
from reconf.report.writers import check_target
from reconf.schedule import problem as checked
from reconf.spec import json_schema, load_spec, parse_setting
from reconf.spec.findings import quote
from reconf.spec.schema import Solver

if TYPE_CHECKING:
    from reconf.cluster.parcel import Parcel
    from reconf.importers import copy_starter, import_instance, starters
    from reconf.report.layout import Lines
    from reconf.solver.outcome import Progress
    from reconf.studies.running import Headway, Means
    from reconf.studies.scenarios import parse_variations
    from reconf.studies.study import Study

__all__ = [
    "Checkpoints",
    "Headway",
    "Problem",
    "Progress",
    "Result",
    "Study",
    "best_so_far",
    "check_output",
    "check_study_output",
    "checkpoints",
    "compare",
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
    "parse_variations",
    "progress_line",
    "replan",
    "show_result",
    "show_study",
    "solve",
    "starters",
    "sweep",
    "verify",
]

Schedule = Result | Source
Stop = threading.Event | Callable[[], bool]

_LATE = {
    "Progress": "solver.outcome",
    "Headway": "studies.running",
    "Study": "studies.study",
    "parse_variations": "studies.scenarios",
    **dict.fromkeys(("copy_starter", "import_instance", "starters"), "importers"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"reconf.{_LATE[name]}"), name)


class Problem:
    """A spec that has been read and checked. `load` makes one, and it can be solved any number of times."""

    def __init__(self, kind: Kind, earlier: Source | None = None, now: Moment | None = None) -> None:
        self._kind, self._terms = kind, (earlier, now)

    def _parcel(self) -> Parcel:
        from reconf.cluster.parcel import Parcel

        return Parcel.of(self._kind.spec, *self._terms)

    @property
    def _checked(self) -> checked.Problem:
        return _ordinary(self._kind).problem

    @property
    def name(self) -> str:
        return self._kind.spec.name

    @property
    def warnings(self) -> list[str]:
        """What is allowed, but probably not meant."""
        return self._kind.warnings()

    def __repr__(self) -> str:
        tables = ", ".join(f"{len(table.rows)} {name}" for name, table in self._kind.spec.tables.items())
        return f"<Problem {self.name!r}: {tables}>"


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
    return Problem(kind_of(load_spec(source, data=data or {}, settings=settings or {})))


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
    stop: Stop | None = None,
    cluster: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float | None = None,
) -> Result:
    """Searches for the best schedule. The arguments that are given override the spec's `solver`.

    `start_from` is an earlier schedule to improve on; what had begun in it before `now` stays as it is. `progress`
    is called every so often. Once `stop` is set, or gives true, the best schedule so far is returned. `cluster` is
    the address of a Dask scheduler, or a Dask client. `checkpoint` is a JSON file for the best schedule so far.
    """
    from reconf.solver.solving import run_search

    problem = replan(problem, start_from, now)
    kind, (tell, stopped) = problem._kind, _callbacks(progress, stop)
    options = {"time": time, "max_evals": max_evals, "seed": seed, "workers": workers}
    settings = _overridden(kind.spec.solver, {**options, "algorithm": algorithm, "backend": backend})
    if checkpoint is None and checkpoint_every is not None:
        raise TypeError("checkpoint_every needs a checkpoint, which is the file to save to")
    saver = None if checkpoint is None else checkpoints(problem, Path(checkpoint), checkpoint_every, time)

    def watch(progress: Progress) -> None:
        if saver:
            saver(progress)
        tell(progress)

    with contextlib.ExitStack() as stack:
        islands = None
        if cluster is not None:
            from reconf.cluster.islands import islands_on

            islands = stack.enter_context(islands_on(cluster, problem._parcel(), stopped))
        found = run_search(kind.search, settings, progress=watch, stop=stopped, crew=islands)
    if saver:
        saver.save(found)
    return Result(kind.answer(found), [*(islands.notes if islands else ()), *(saver.notes if saver else ())])


def checkpoints(problem: Problem, path: Path, every: float | None, time: float | None) -> Checkpoints:
    """What to call with each progress of a run, to have its best saved now and then."""
    kind, every = problem._kind, EVERY_SECONDS if every is None else every
    if not (isinstance(every, int | float) and 0 < every <= math.inf):
        raise SpecError(Fault(f"checkpoint_every should be greater than 0, but is {every!r}"))
    check_target(path, kind.spec.files, [".json"])
    return Checkpoints(lambda found: Result(kind.answer(found)).write(path), every, time or kind.spec.solver.time)


def sweep(
    problem: Problem,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    scenarios: str | os.PathLike[str] | Mapping[str, Mapping[str, Any]] | None = None,
    seeds: int | Iterable[int] | None = None,
    time: float | None = None,
    max_evals: int | None = None,
    workers: int | None = None,
    algorithm: str | None = None,
    backend: str | None = None,
    start_from: Schedule | None = None,
    now: Moment | None = None,
    results: str | os.PathLike[str] | None = None,
    cluster: Any = None,
    progress: Callable[[Headway], None] | None = None,
    stop: Stop | None = None,
) -> Study:
    """Solves each scenario with several seeds, and sets the outcomes side by side.

    `vary` lists values by the path of their entry, and `scenarios` gives settings by name, or is a table of them.
    Each run has one core and the whole limit, and `workers` run at a time. With a folder for `results`, runs that
    are there already are not done again.
    """
    from reconf.studies import asking

    problem = replan(problem, start_from, now)
    _expect({} if vary is None else vary, Mapping, "vary", 'a mapping, such as {"data.crew": [2, 3]}')
    _expect({} if scenarios is None else scenarios, str | os.PathLike | Mapping, "scenarios", "a path or a mapping")
    options = _given(problem, time=time, max_evals=max_evals, algorithm=algorithm, backend=backend)
    means = _means(problem, workers, cluster, results, progress, stop)
    return asking.sweep(problem._kind, problem._parcel(), vary or {}, scenarios, seeds, options, means)


def compare(
    problem: Problem,
    *,
    algorithms: Sequence[str] | None = None,
    seeds: int | Iterable[int] | None = None,
    time: float | None = None,
    max_evals: int | None = None,
    workers: int | None = None,
    backend: str | None = None,
    results: str | os.PathLike[str] | None = None,
    cluster: Any = None,
    progress: Callable[[Headway], None] | None = None,
    stop: Stop | None = None,
) -> Study:
    """Runs algorithms, by default all that fit, with several seeds at one budget. The rest is as for `sweep`."""
    from reconf.studies import asking

    problem = replan(problem, None, None)
    _expect(() if algorithms is None else algorithms, list | tuple, "algorithms", 'a list, such as ["auto", "ga"]')
    options = _given(problem, time=time, max_evals=max_evals, backend=backend)
    means = _means(problem, workers, cluster, results, progress, stop)
    return asking.compare(problem._kind, problem._parcel(), algorithms, seeds, options, means)


def best_so_far(problem: Problem, progress: Progress) -> Result | None:
    """The verified result that a run would have given had it stopped at its last improvement."""
    return Result(problem._kind.answer(progress._found)) if progress._found else None


def verify(
    problem: Problem, schedule: Schedule, *, start_from: Schedule | None = None, now: Moment | None = None
) -> Result:
    """Checks and scores a schedule: a `Result`, the path of a plan, or a mapping like the JSON result.

    `start_from` and `now` hold it to the terms of a replan, as in `solve`.
    """
    kind = replan(problem, start_from, now)._kind
    answer = schedule._answer if isinstance(schedule, Result) and start_from is None and now is None else None
    if isinstance(answer, ScheduleAnswer) and answer.spec is kind.spec:  # it remembers the terms of its replan
        kind = Ordinary(answer.report.problem, answer.report.replanned)
    return Result(kind.verify(_source(schedule)))


def explain(problem: Problem, schedule: Schedule, task: str) -> Explanation:
    """The reasons for a task's place in a schedule, or for its absence."""
    _ordinary(problem._kind)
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
    earlier = None if start_from is None else _source(start_from)
    return Problem(problem._kind.replan(earlier, now), earlier, now)


def describe(problem: Problem) -> dict[str, Any]:
    """How the data was read, the rules in force, and how the problem will be searched."""
    return problem._kind.describe() | {"warnings": problem.warnings}


def evaluate(
    source: Source, formula: str, *, settings: Mapping[str, Any] | None = None, on: Schedule | None = None
) -> Evaluation:
    """A formula's values. Without a schedule to read, it works even while the spec's own formulas are at fault."""
    spec = load_spec(source, data={}, settings=settings or {})
    if spec.faults:
        raise SpecError(*spec.faults)
    return evaluate_formula(spec, formula, None if on is None else verify(Problem(kind_of(spec)), on)._report)


def check_output(problem: Problem, path: Path) -> None:
    """Refuses now a path that `Result.write` would refuse after the search."""
    check_target(path, problem._kind.spec.files, problem._kind.formats)


def check_study_output(problem: Problem, path: Path) -> None:
    check_target(path, problem._kind.spec.files, FORMATS)


def show_study(study: Study) -> Lines:
    return study._lines()


def show_result(result: Result, width: int) -> Lines:
    return result._answer.lines(width)


def _source(schedule: Schedule) -> Source:
    _expect(schedule, Result | str | os.PathLike | Mapping, "the schedule", "a Result, a path or a mapping")
    return schedule.to_dict() if isinstance(schedule, Result) else schedule


def _ordinary(kind: Kind) -> Ordinary:
    if not isinstance(kind, Ordinary):
        hint = "reconf verify scores its results, and lists the rules that they break."
        raise SpecError(Fault(f"this works on schedules of tasks, and not in the pack {kind.spec.pack}", hint=hint))
    return kind


def _callbacks(progress: Any, stop: Stop | None) -> tuple[Callable[[Any], None], Callable[[], bool]]:
    stopped: Any = getattr(stop, "is_set", stop)  # the events of `multiprocessing` will do too
    for name, function in (("progress", progress), ("stop", stopped)):
        if function is not None and not callable(function):
            raise TypeError(f"{name} should be a function, but is a {type(function).__name__}")
    return progress or (lambda _: None), stopped or (lambda: False)


def _means(
    problem: Problem, workers: int | None, cluster: Any, results: Any, progress: Any, stop: Stop | None
) -> Means:
    from reconf.studies.running import Means

    at_a_time = _given(problem, workers=workers).get("workers")
    return Means(at_a_time, cluster, None if results is None else Path(results), *_callbacks(progress, stop))


def _given(problem: Problem, **options: object) -> dict[str, Any]:
    """The options that are given, as the settings of those names."""
    settings = _overridden(problem._kind.spec.solver, options)
    return {name: getattr(settings, name) for name, value in options.items() if value is not None}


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
