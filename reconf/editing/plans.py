"""A plan as the page shows it, and with tasks moved by hand."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from reconf import api
from reconf.editing.opening import Json
from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.report.answer import ScheduleAnswer
from reconf.report.chart_data import chart_data
from reconf.report.explanation import explain_task
from reconf.report.lanes import extent, lanes_of
from reconf.spec import Timeline
from reconf.spec.findings import quote

_DECISIONS = ("task", "resource", "start", "group", "reload", "needs")
_MOST_ALTERNATIVES = 40


def moved(problem: api.Problem, result: Mapping[str, Any], moves: Iterable[Mapping[str, Any]]) -> api.Result:
    """A JSON result after some moves, each with `task`, `resource` and `start`, as the verifier sees it.

    Only decisions are kept. Ends and setups are worked out again, as a move changes those of its neighbours too.
    """
    timeline = problem._checked.spec.timeline
    listed = result.get("assignments", ())
    entries = {entry["task"]: {key: entry[key] for key in _DECISIONS if key in entry} for entry in listed}
    for move in moves:
        old = entries.pop(move["task"], {})
        new = {"task": move["task"], "resource": move["resource"], "needs": old.get("needs", {})}
        if old.get("reload") and old["resource"] == move["resource"]:
            new["reload"] = True
        if move["start"] is not None:
            start = timeline.read(move["start"], Place(key="start"))
            new["start"] = timeline.iso(start)
            if problem._checked.multitasking == "grouped":
                new["group"] = _batch(entries.values(), move["resource"], start, timeline)
        entries[move["task"]] = new
    return api.verify(problem, {"assignments": list(entries.values())})


def _batch(others: Iterable[Json], resource: str | None, start: float, timeline: Timeline) -> int:
    """The one that starts there and then, or else a new one."""
    batched = [entry for entry in others if "group" in entry]
    there = (entry for entry in batched if entry["resource"] == resource)
    joined = next((entry for entry in there if abs(timeline.read(entry["start"]) - start) < 1e-6), None)
    return int(joined["group"] if joined else max((entry["group"] for entry in batched), default=0) + 1)


def score(result: api.Result) -> Json:
    """What a plan costs, and what it breaks. In a schedule, tasks are given by their place in `tasks`."""
    objective = result.objective
    ranks = objective if isinstance(objective, list) else [] if objective is None else [objective]
    goal = result._answer.spec.objective
    figures = {
        "status": result.status,
        "ranks": ranks,
        "terms": result.terms,
        "maximize": bool(goal and goal.sense == "maximize"),
    }
    if not isinstance(result._answer, ScheduleAnswer):
        return figures | {"violations": result.violations}
    verdict, optional = result._report.verdict, result._report.problem.optional
    return figures | {
        "ranks": ranks or [None],
        "violations": [
            {"rule": broken.rule, "detail": broken.detail, "tasks": [task.index for task in broken.tasks]}
            for broken in verdict.violations
        ],
        "unassigned": [
            {"index": out.task.index, "detail": out.detail, "required": not optional[out.task.index]}
            for out in verdict.left_out
        ],
    }


def plan_view(result: api.Result) -> Json:
    """Its score, and for a schedule the data of the report's charts. Any other result has a report of its own."""
    if not isinstance(result._answer, ScheduleAnswer):
        return score(result) | {"plan": None}
    report = result._report
    return score(result) | {
        "plan": chart_data(report, lanes_of(report)),
        "pinned": [entry.tasks[0] for entry in report.problem.spec.frozen if len(entry.tasks) == 1],
        "middle": report.timeline.show(round(sum(extent(report)) / 2)),
    }


def formats_of(result: api.Result) -> list[str]:
    """Those that it can be saved in, with JSON first."""
    return sorted((ending.lstrip(".") for ending in result._answer.writers()), key=lambda format: format != "json")


def explanation(result: api.Result, task: str) -> Json:
    report = result._report
    tasks = report.problem.spec.tasks.by_id
    if task not in tasks:
        raise SpecError(Fault(f"there is no task {quote(task)}", hint=suggestion(task, tasks)))
    found = explain_task(report, tasks[task])
    start = next((work.start for work in report.verdict.bookings if work.task is tasks[task]), report.timeline.start)
    return {
        "headline": found.headline,
        "reasons": found.reasons,
        "alternatives": sorted(found.alternatives, key=lambda other: not other.possible)[:_MOST_ALTERNATIVES],
        "start": report.timeline.show(start),
    }
