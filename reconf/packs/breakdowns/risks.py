"""Which breakdowns a spec fears, from its three hooks."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reconf.errors import Place
from reconf.formula.nodes import Formula, Read, Source, walk
from reconf.formula.types import INTERVAL, NUMBER, ListOf
from reconf.formula.values import Row, Value
from reconf.pack import Hooks
from reconf.schedule.checking.rows import RowValues
from reconf.schedule.checking.wording import about
from reconf.schedule.problem import LinkKind, Problem
from reconf.spec.calendars import merged

Span = tuple[float, float]

_WINDOW_HINT = "Write it like interval(0, 300), or interval(start_time, start_time + 8h)."


@dataclass(frozen=True)
class Risks:
    """By resource. One that cannot break has no windows."""

    windows: tuple[tuple[Span, ...], ...]
    downtime: tuple[float, ...]
    tick: float  # how long before the end of a task the last moment is at which it can be hit


def read_risks(hooks: Hooks) -> Risks:
    """Faults go to the hooks' findings."""
    spec, findings = hooks.spec, hooks.findings
    resources = spec.resources.rows if spec.resources else []
    known = len(findings.faults)
    breakable = hooks.values("can_break", bool, False)
    downtimes = hooks.values("downtime", float)
    windows = [spans if may else [] for spans, may in zip(_windows(hooks), breakable, strict=True)]
    if resources and not spec.faults and len(findings.faults) == known:
        _check_downtimes(hooks, [(row, downtimes[row.index]) for row in resources if windows[row.index]])
        if not any(breakable):
            hint = f"The resources are {', '.join(map(repr, resources[:8]))}{', …' * (len(resources) > 8)}."
            _complain(hooks, "can_break", "can_break is true of no resource, so nothing can break down", hint)
        elif not any(windows):
            message = "break_window holds no time within the schedule, so nothing can break down"
            _complain(hooks, "break_window", message, _WINDOW_HINT)
    tick = min(1.0, 60 / spec.timeline.unit_seconds)
    return Risks(tuple(map(tuple, windows)), tuple(downtime or 0.0 for downtime in downtimes), tick)


def _complain(hooks: Hooks, key: str, message: str, hint: str) -> None:
    if source := hooks.source(key):
        hooks.findings.faults.append(about(source, message, hint))
    else:
        hooks.findings.fault(message, hooks.spec.places.get("pack", Place(hooks.spec.file, key="semantics")), hint)


def _check_downtimes(hooks: Hooks, downtimes: list[tuple[Row, float | None]]) -> None:
    if hooks.source("downtime") is None:
        hint = "Add a line such as downtime: 2h under semantics, or give the resources a column downtime."
        _complain(hooks, "downtime", "the pack breakdowns needs to know how long a breakdown lasts", hint)
    elif wrong := next(((row, time) for row, time in downtimes if time is None or not 0 <= time < math.inf), None):
        what = "has no value" if wrong[1] is None else f"is {wrong[1]:g}"
        hint = "Give it a length of time, or leave that resource out of can_break."
        _complain(hooks, "downtime", f"downtime {what} for {wrong[0]}, which can break down", hint)


def _windows(hooks: Hooks) -> list[list[Span]]:
    """By resource, within the schedule's own window. Without a value, it is all of that."""
    spec, source = hooks.spec, hooks.source("break_window")
    if not (spec.resources and spec.resources.rows):
        return []
    formula = _window_formula(hooks, source) if source and not spec.faults else None
    line, windows = spec.timeline, []
    for row, value in zip(
        spec.resources.rows, RowValues(spec, hooks.findings).of(formula, spec.resources), strict=True
    ):
        spans = _spans(value)
        if spans is None or any(end < start for start, end in spans):
            what = "is neither an interval nor two times" if spans is None else "ends before it starts"
            _complain(hooks, "break_window", f"break_window {what} for {row}", _WINDOW_HINT)
            return [[] for _ in spec.resources.rows]
        within = ((max(start, line.start), min(end, line.end)) for start, end in spans)
        windows.append(list(merged(span for span in within if span[0] < span[1])))
    return windows


def _window_formula(hooks: Hooks, source: Source) -> Formula | None:
    """Two numbers in brackets are taken for the interval between them."""
    variables = hooks.types("break_window")
    formula = hooks.checked(source, None, variables)
    if formula is None or formula.body.type == ListOf(NUMBER):
        return formula
    if formula.body.type == NUMBER:
        _complain(hooks, "break_window", "break_window should be an interval, but this is one number", _WINDOW_HINT)
        return None
    return hooks.checked(source, ListOf(INTERVAL), variables)


def _spans(value: Value) -> list[Span] | None:
    if value is None:
        return [(-math.inf, math.inf)]
    if any(isinstance(item, float | int) for item in value):
        return [(value[0], value[1])] if len(value) == 2 and None not in value else None
    edges = ((item.get("start"), item.get("end")) for item in value if item)
    return [(-math.inf if start is None else start, math.inf if end is None else end) for start, end in edges]


def starts_matter(problem: Problem) -> bool:
    """Whether holding up the start of a task can do more harm than holding up its end by as much."""
    hooks = problem.hooks
    closes = any(problem.calendars) or "resource_unavailable" in hooks
    goal = [*(term.formula for rank in problem.ranks for term in rank), *problem.require.values()]
    reads = {node.function for formula in goal for node in walk(formula.body) if isinstance(node, Read)}
    return (
        (closes and not all(problem.pausable))
        or bool(hooks.keys() & {"task_unavailable", "latest_start"})
        or any(link.kind == LinkKind.STARTS_AFTER for link in problem.links)
        or bool(reads & {"start", "setup_start"})
    )


def expected_breakdowns(problem: Problem, risks: Risks) -> int:
    """Roughly how many a plan will have to be repaired for: one for each task that ends within a window."""
    tasks, resources = problem.tasks, problem.resources
    typical = _typical_duration(problem)
    each = len(tasks) / len(resources)
    lengths = (sum(end - start for start, end in windows) for windows in risks.windows)
    ends = sum(min(each, length / typical) if typical else each * bool(length) for length in lengths)
    return math.ceil(ends * (1 + starts_matter(problem)))


def _typical_duration(problem: Problem) -> float:
    from reconf.schedule.verifier import Schedule

    hooks, lengths = Schedule(problem, []).hooks, []
    for task in problem.tasks[:: 1 + len(problem.tasks) // 20]:
        able = next((row for row in problem.resources if hooks.refusal(task, row) is None), None)
        lengths.append((hooks.length("duration", task, able) or 0.0) if able else 0.0)
    return sum(lengths) / len(lengths)
