"""The Pareto front of an ordinary spec, which is verified point by point and shown as a pack's result is."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.errors import Fault, Place, SpecError
from reconf.pack.answer import PackAnswer
from reconf.pack.contract import Judgement
from reconf.pack.plan import PlanPart, read_pack_plan, sheets_in
from reconf.report.front_view import POINT, front_view, point_document
from reconf.report.report import Report
from reconf.schedule.plans import Plan, read_plan
from reconf.schedule.verifier import verify
from reconf.spec.files import Files

if TYPE_CHECKING:
    from reconf.schedule.problem import Problem
    from reconf.solver.outcome import Found
    from reconf.spec.spec import Spec


class _Front(PlanPart):
    front: list[dict[str, Any]]


def points_in(spec: Spec, source: str | os.PathLike[str] | Mapping[str, Any], lenient: bool) -> list[Plan]:
    """None, if the source is one schedule."""
    if not isinstance(source, Mapping):
        if not (path := Path(source)).is_file():
            return []
        if path.suffix.lower() != ".json":
            sheets = filter(re.compile(f"{POINT} [0-9]+").fullmatch, sheets_in(Files().read(path, Place())))
            return [read_plan(spec, f"{path}#{sheet}", lenient=lenient) for sheet in sheets]
    plan, points = read_pack_plan(source, lambda _: {}), []
    if "front" not in plan.keys:
        return []
    for number, point in enumerate(plan.read(_Front).front):
        try:
            points.append(read_plan(spec, point, lenient=lenient))
        except SpecError as error:
            raise SpecError(*(_moved(fault, plan.place("front", number)) for fault in error.faults)) from None
    if not points:
        raise SpecError(Fault("this front has no points", plan.place("front")))
    return points


def _moved(fault: Fault, point: Place) -> Fault:
    key = ".".join(filter(None, [point.key, fault.place.key]))
    return Fault(fault.message, Place(point.file, key=key), fault.hint)


def found_front(problem: Problem, found: Found[Any], replanned: bool) -> PackAnswer:
    from reconf.solver.front_search import FrontSearch
    from reconf.solver.scheduling import verdict_on

    assert isinstance(found.search, FrontSearch)
    verdicts = [verdict_on(found.search.model, point.solution) for point in found.solution.items]
    return _answer([Report(problem, verdict, replanned=replanned) for verdict in verdicts], found)


def verified_front(problem: Problem, points: Sequence[Plan], replanned: bool) -> PackAnswer:
    verdicts = [verify(problem, point.placements, tolerance=point.tolerance) for point in points]
    return _answer([Report(problem, verdict, replanned=replanned) for verdict in verdicts], None)


def _answer(reports: Sequence[Report], found: Found[Any] | None) -> PackAnswer:
    problem = reports[0].problem
    judgement = Judgement(
        objective=None,
        keys={"front": [point_document(report) for report in reports]},
        view=lambda: front_view(reports),
        violations=[
            (violation.rule, f"point {number}: {violation.detail}")
            for number, report in enumerate(reports, 1)
            for violation in report.verdict.violations
        ],
        left_out=sum(not report.verdict.complete for report in reports),
    )
    return PackAnswer(problem.spec, judgement, found, problem.warnings)
