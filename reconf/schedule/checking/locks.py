"""Work that may not move: what `frozen` names, and what had begun before `now`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from reconf.errors import Fault, Place, SpecError
from reconf.formula import compile_closure, reads_state
from reconf.schedule.checking.wording import FEW
from reconf.schedule.problem import Lock, Placement, Problem
from reconf.schedule.rules import SLACK
from reconf.spec.findings import Findings
from reconf.spec.spec import Spec


def read_locks(spec: Spec, earlier: Sequence[Placement], now: float | None, findings: Findings) -> dict[int, Lock]:
    locks = {} if now is None else {old.task.index: _kept(old) for old in earlier if _began(old) < now - SLACK}
    for entry in spec.frozen:
        if entry.resource is None and entry.start is None:
            continue
        resource = spec.resources.by_id[entry.resource].index if spec.resources and entry.resource else None
        for name in entry.tasks:
            task = spec.tasks.by_id[name].index
            new = Lock(resource, entry.start)
            old = locks.get(task, new)
            if _disagree(old, new):
                had = "has already begun" if old.started else "is also frozen"
                message = f"{name} is frozen {_described(spec, new)}, but {had} {_described(spec, old)}"
                findings.fault(message, entry.place, "Remove this entry, or make the two agree.")
            locks[task] = replace(
                old,
                resource=resource if old.resource is None else old.resource,
                start=entry.start if old.start is None else old.start,
            )
    for task, lock in locks.items():
        if now is not None and lock.start is not None and lock.start < now - SLACK:
            locks[task] = replace(lock, started=True)
    return locks


def _began(old: Placement) -> float:
    return old.start if old.setup_start is None else min(old.start, old.setup_start)


def _kept(old: Placement) -> Lock:
    resource = old.resource.index if old.resource else None
    return Lock(resource, old.start, started=True, reload=old.reload, needs=old.needs)


def _disagree(a: Lock, b: Lock) -> bool:
    if a.resource is not None and b.resource is not None and a.resource != b.resource:
        return True
    return a.start is not None and b.start is not None and abs(a.start - b.start) > SLACK


def _described(spec: Spec, lock: Lock) -> str:
    on = f"on {spec.resources.rows[lock.resource]}" if spec.resources and lock.resource is not None else ""
    at = "" if lock.start is None else f"at {spec.timeline.show(lock.start)}"
    return f"{on} {at}".strip()


def impossible_locks(problem: Problem) -> Iterator[Fault]:
    """Locks on a resource that has no duration for the task, and locked starts that overlap."""
    spec, resources = problem.spec, problem.resources
    formula = problem.hooks.get("duration")
    if formula is None or reads_state(formula.body) or not problem.locks:
        return
    duration = compile_closure(formula, spec.scope.epoch)
    fixed = defaultdict(list)
    for task, lock in problem.locks.items():
        if lock.resource is None and len(resources) > 1:
            continue
        resource = resources[lock.resource or 0] if resources else None
        try:
            length = duration(problem.tasks[task], resource)
        except SpecError as error:
            yield from error.faults
            continue
        if length is None:
            was = "has already begun" if lock.started else "is frozen"
            message = f"{problem.tasks[task]} {was} {_described(spec, lock)}, but duration gives it no value there"
            yield Fault(message, _place(spec, task), "Give it a duration, or do not lock it to that resource.")
        elif lock.start is not None and problem.multitasking != "ungrouped":
            fixed[lock.resource or 0].append((lock.start, lock.start + length, task))
    for index, spans in fixed.items():
        yield from list(_overlaps(problem, index, sorted(spans)))[:FEW]


def _overlaps(problem: Problem, resource: int, spans: list[tuple[float, float, int]]) -> Iterator[Fault]:
    line, rows = problem.spec.timeline, problem.tasks
    show = line.show
    rounding = 1 / line.unit_seconds if line.dated else SLACK  # a plan's dates may have been cut to whole seconds
    since, until, holder = spans[0]
    for start, end, task in spans[1:]:
        batched = problem.multitasking == "grouped" and start <= since + SLACK
        started = problem.locks[task].started and problem.locks[holder].started
        if start < until - (rounding if started else SLACK) and not batched:
            message = (
                f"{rows[holder]} and {rows[task]} are locked to overlap on {problem.resources[resource]}: "
                f"{rows[holder]} runs from {show(since)} to {show(until)}, and {rows[task]} starts at {show(start)}"
            )
            hint = "Both began before --now: correct their times or durations." if started else "Move or free one."
            yield Fault(message, _place(problem.spec, task, holder), hint)
        if end > until:
            since, until, holder = start, end, task


def _place(spec: Spec, *tasks: int) -> Place:
    ids = [spec.tasks.rows[task].id for task in tasks]
    return next((entry.place for name in ids for entry in spec.frozen if name in entry.tasks), Place(spec.file))
