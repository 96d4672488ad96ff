"""The pack's keys of a result, written and read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from reconf.errors import SpecError
from reconf.pack import Plan, PlanPart
from reconf.packs.breakdowns.verifier import Audit, Outcome, Repair
from reconf.report.document import Document, result_document
from reconf.report.figures import json_time
from reconf.schedule import plans
from reconf.schedule.problem import Placement, Problem
from reconf.schedule.rules import SLACK

if TYPE_CHECKING:
    from reconf.packs.breakdowns.plans import RepairedPlan

Path = tuple[str | int, ...]


class Work(PlanPart):
    task: str
    resource: str
    start: str


class GivenRepair(PlanPart):
    resource: str
    time: str
    remaining: list[Work]


class GivenWorst(PlanPart):
    resource: str
    time: str
    assignments: list[Work]


class GivenPlan(PlanPart):
    assignments: list[Any]
    repairs: list[GivenRepair] | None = None
    worst: GivenWorst | None = None


class GivenResult(GivenPlan):
    front: list[GivenPlan] | None = None


def _time_writer(problem: Problem) -> Callable[[float], Any]:
    return cache(lambda time: json_time(problem.spec.timeline, time))


def keys_of_found(problem: Problem, plan: RepairedPlan) -> Document:
    """What a search has decided."""
    tasks, resources, write = problem.tasks, problem.resources, _time_writer(problem)
    planned_start = plan.start[0].tolist()

    def work(row: int, since: float) -> list[Document]:
        resource, start = plan.resource[row].tolist(), plan.start[row].tolist()
        return [
            {"task": tasks[task].id, "resource": resources[resource[task]].id, "start": write(start[task])}
            for task in sorted(plan.order[row].tolist(), key=resource.__getitem__)
            if resource[task] >= 0 and planned_start[task] >= since - SLACK
        ]

    repairs = [
        {"resource": resources[plan.broken[row]].id, "time": write(time), "remaining": work(row, time)}
        for row, time in enumerate(plan.time.tolist())
        if row
    ]
    return {"assignments": work(0, problem.spec.timeline.start), "repairs": repairs}


def objective_of(ranks: Sequence[float]) -> float | list[float]:
    return ranks[0] if len(ranks) == 1 else list(ranks)


def keys_of_audit(audit: Audit) -> Document:
    """What the verifier has found."""
    write, plan = _time_writer(audit.plan.problem), result_document(audit.plan)

    def breakdown(outcome: Outcome) -> Document:
        resource, time, until = outcome.breakdown.resource, outcome.breakdown.time, outcome.breakdown.until
        objective = objective_of(outcome.ranks)
        return {"resource": resource.id, "time": write(time), "until": write(until), "objective": objective}

    def remaining(outcome: Outcome) -> Iterator[Document]:
        for work in outcome.remaining:
            yield {"task": work.task.id, "resource": work.resource and work.resource.id, "start": write(work.start)}

    worst = None
    if audit.worst and audit.worst_repair:
        worst = {**breakdown(audit.worst), "assignments": result_document(audit.worst_repair)["assignments"]}
    return {
        "nominal": plan["objective"],
        "assignments": plan["assignments"],
        "unassigned": plan["unassigned"],
        "worst": worst,
        "worst_by_resource": [breakdown(outcome) for outcome in audit.by_resource],
        "repairs": [{**breakdown(outcome), "remaining": list(remaining(outcome))} for outcome in audit.outcomes],
    }


def point_of(audit: Audit) -> Document:
    """An entry of the front, which is of the first rank."""
    objectives = {"nominal": audit.plan.verdict.ranks[0], "worst": audit.worst_case.ranks[0]}
    return {"objectives": objectives, **keys_of_audit(audit)}


class Reader:
    """Its faults name the file, and the place in it."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        assert problem.spec.resources is not None
        self._spec, self._resources, self._plan = problem.spec, problem.spec.resources, plan
        self._times: dict[str, float] = {}

    def assignments(self, keys: Mapping[str, Any], path: Path = (), *, lenient: bool = False) -> plans.Plan:
        try:
            return plans.read_plan(self._spec, keys, lenient=lenient)
        except SpecError as error:
            places = (self._plan.place(*path, *filter(None, [fault.place.key])) for fault in error.faults)
            faults = (replace(fault, place=place) for fault, place in zip(error.faults, places, strict=True))
            raise SpecError(*faults) from None

    def repairs(self, given: Sequence[GivenRepair], path: Path = ()) -> list[Repair]:
        return [self.repair(each, each.remaining, (*path, "repairs", k), "remaining") for k, each in enumerate(given)]

    def repair(self, given: GivenRepair | GivenWorst, work: Sequence[Work], path: Path, key: str) -> Repair:
        row, tasks = self._plan.row, self._spec.tasks
        placements = [
            Placement(
                row(tasks, each.task, *path, key, k, "task"),
                row(self._resources, each.resource, *path, key, k, "resource"),
                self._time(each.start, *path, key, k, "start"),
            )
            for k, each in enumerate(work)
        ]
        resource = row(self._resources, given.resource, *path, "resource")
        return Repair(resource, self._time(given.time, *path, "time"), placements)

    def _time(self, text: str, *path: str | int) -> float:
        if text not in self._times:
            self._times[text] = self._spec.timeline.read(text, self._plan.place(*path))
        return self._times[text]
