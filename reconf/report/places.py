"""Where tasks are, and where the rounds of each resource begin and end."""

from __future__ import annotations

import math

from reconf.errors import SpecError
from reconf.formula import free_variables, reads_state
from reconf.formula.nodes import Field, Formula, Node, children
from reconf.formula.types import LATLONG, Record
from reconf.formula.values import Row, Value
from reconf.report.report import Report
from reconf.schedule.verifier.hooks import Closure

Point = tuple[float, float]  # x and y, or longitude and latitude

_LEGS = {"setup": "origin", "reload": "reload", "wrapup": "destination"}


def is_geographic(report: Report) -> bool:
    return report.problem.display["location"].body.type == LATLONG


def task_points(report: Report) -> dict[Row, Point]:
    points = ((task, _point(value)) for task, value in report.displayed("location").items())
    return {task: point for task, point in points if point}


def bases(report: Report) -> dict[Row, dict[str, Point]]:
    """For each resource its `origin`, `destination` and place to `reload`, as far as they can be told.

    A spec does not declare a depot. But if its setup names just one place that depends on no task, such as
    `depot.site` or `resource.home`, rounds start there; and so for the wrapup and the reload.
    """
    found: dict[Row, dict[str, Point]] = {resource: {} for resource in report.problem.resources}
    for hook, leg in _LEGS.items():
        if (formula := report.problem.hooks.get(hook)) is None:
            continue
        nodes = dict.fromkeys(_fixed_places(formula.body, formula, report.problem.display["location"].body))
        closures = [report.schedule.compile(Formula(node, formula.variables[-1:], formula.source)) for node in nodes]
        for resource, legs in found.items():
            points = {point for closure in closures if (point := _evaluated(closure, resource))}
            if len(points) == 1:
                legs[leg] = points.pop()
    return found


def _fixed_places(node: Node, hook: Formula, location: Node) -> list[Node]:
    # Beside a matrix of travel times, a depot is named only for its id, but may have the field that tasks have.
    field = location.name if isinstance(location, Field) else ""
    if isinstance(node.type, Record) and _is_fixed(node, hook):
        if node.type == location.type:
            return [node]
        if dict(node.type.fields).get(field) == location.type:
            return [Field(location.type, node, field)]
    return [place for child in children(node) for place in _fixed_places(child, hook, location)]


def _is_fixed(node: Node, hook: Formula) -> bool:
    return not reads_state(node) and free_variables(node) <= {hook.variables[-1].name}


def _evaluated(closure: Closure, resource: Row) -> Point | None:
    try:
        return _point(closure(resource))
    except SpecError:
        return None


def _point(value: Value) -> Point | None:
    x, y = (value.get("x", value.get("long")), value.get("y", value.get("lat"))) if value else (None, None)
    return None if x is None or y is None or not math.isfinite(x + y) else (float(x), float(y))
