"""A cheap lower bound on the first rank of the objective: the sum of a bound on each kind of cost in it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.analysis import LinearForm, Trend, by_resource, by_task, linear_form, span, trend
from reconf.engines.assignment.prices import pricing
from reconf.engines.assignment.units import unit_costs, units_of
from reconf.engines.bounds.times import Earliest
from reconf.engines.trends import with_durations
from reconf.errors import SpecError
from reconf.formula import compile_closure, estimate_steps
from reconf.formula.nodes import Formula
from reconf.native import view
from reconf.schedule.goal import Part, Shape
from reconf.schedule.model import Model
from reconf.schedule.rules import ONE_AT_A_TIME, SLACK
from reconf.schedule.splitting.algebra import reads
from reconf.schedule.tabulation.layout import dense

if TYPE_CHECKING:
    from reconf.engines.bounds.times import Array

_MOST_CELLS = 60_000  # of formulas, which are evaluated one by one
_MOST_STEPS = 300_000


def bound(model: Model) -> float | None:
    """No complete schedule has a lower first rank, as the search counts it. None if nothing is known."""
    if not model.goal.ranks or not model.problem.tasks:
        return None
    level, earliest = model.goal.ranks[0], Earliest(model)
    form = linear_form(model.problem, level)
    pieces = [form.constant, _of_tasks(earliest, form), _of_resources(earliest, form)]
    pieces += [_of_part(earliest, part) for part in form.residual]
    if form.makespan:
        pieces.append(form.makespan * earliest.makespan if form.makespan > 0 else -math.inf)
    summed = sum(pieces) if all(map(math.isfinite, pieces)) else -math.inf
    least = max(summed, span(model.problem, level.formula)[0])
    return least + 0.0 if math.isfinite(least) else None


def _lowest(model: Model, formula: Formula | None) -> float:
    return span(model.problem, formula)[0] if formula else 0.0


def _of_tasks(earliest: Earliest, form: LinearForm) -> float:
    model, rules = earliest.model, earliest.rules
    weights = [weight for weight in (form.start, form.end, *(excess.weight for excess in form.lateness)) if weight]
    if any(_lowest(model, weight) < 0 for weight in weights):
        return -math.inf
    formulas = [*weights, *(excess.limit for excess in form.lateness), *filter(None, [form.placed, form.left_out])]
    neighbours = _lowest(model, form.follows) + _lowest(model, form.precedes)
    if sum(map(model.tabulation.cells, formulas)) > _MOST_CELLS or (formulas and earliest.pairs is None):
        if (form.start or form.end) and rules.start_time < 0:
            return -math.inf
        return rules.tasks * min(_lowest(model, form.placed) + neighbours, _lowest(model, form.left_out))
    packs = rules.multitasking == ONE_AT_A_TIME and not (rules.timed or weights or neighbours)
    if packs and form.placed and 0 < rules.tasks * rules.resources * rules.dimensions <= 40 * _MOST_CELLS:
        return _with_capacities(model, form)
    placed = neighbours + (_at_earliest(earliest, form) if formulas else np.zeros(rules.tasks))
    left_out = np.where(earliest.required, np.inf, by_task(model.problem, form.left_out))
    return float(np.minimum(placed, left_out).sum())


def _at_earliest(earliest: Earliest, form: LinearForm) -> Array:
    """By task: the least that it costs, on any resource and as early as it can be."""
    assert earliest.pairs
    (task, resource), rules, tabulation = earliest.pairs, earliest.rules, earliest.model.tabulation

    def values(formula: Formula | None) -> Array:
        return dense(tabulation.tabulate(formula), task, -1, resource) if formula else np.zeros(len(task))

    start = earliest.start[task]
    times = {"start": start, "end": start + (dense(rules.duration, task, -1, resource) if rules.duration.tabled else 0)}
    with np.errstate(invalid="ignore"):
        cost = values(form.placed) + values(form.start) * times["start"] + values(form.end) * times["end"]
        for excess in form.lateness:
            cost += values(excess.weight) * np.maximum(0.0, times[excess.read] - values(excess.limit))
    return earliest.by_task(cost, np.inf)


def _with_capacities(model: Model, form: LinearForm) -> float:
    units = units_of(model)
    cost = np.where(units.allowed if units.exact else True, unit_costs(model, units, form), np.inf)
    cost[-1, units.required > 0] = np.inf
    if not np.isfinite(cost.min(axis=0)).all():
        return -math.inf
    least = pricing(cost, units.load, units.capacity).bound if units.exact else float(cost.min(axis=0).sum())
    whole = math.isfinite(least) and (cost == np.round(cost)).all()
    return math.ceil(least - 1e-9 * abs(least) - 1e-6) if whole else least


def _of_resources(earliest: Earliest, form: LinearForm) -> float:
    model = earliest.model
    weights = [form.prep, form.busy, form.complete, *(excess.weight for excess in form.overtime)]
    if any(_lowest(model, weight) < 0 for weight in weights):
        return -math.inf
    costs = np.sort(by_resource(model.problem, form.used))
    fewest = _fewest_resources(earliest) if form.used else 0
    return float(costs[:fewest].sum() + np.minimum(costs[fewest:], 0.0).sum())


def _fewest_resources(earliest: Earliest) -> int:
    rules, fewest = earliest.rules, int(earliest.required.any())
    if rules.multitasking != ONE_AT_A_TIME or rules.reload.given or rules.unloads:
        return fewest
    for dimension, capacities in enumerate(view(rules.capacity).reshape(rules.resources, rules.dimensions).T):
        load = earliest.least(rules.load, 0.0, dimension)[earliest.required].sum()
        room = (np.sort(capacities)[::-1] * (1 + 1e-9) + SLACK).cumsum()
        fewest = max(fewest, int(np.searchsorted(room, load)) + int(load > 0))
    return fewest


def _of_part(earliest: Earliest, part: Part) -> float:
    problem = earliest.model.problem
    items = {Shape.TASK_SUM: len(problem.tasks), Shape.RESOURCE_SUM: len(problem.resources)}.get(part.shape, 1)
    least = items * min(part.weight * value for value in span(problem, part.formula))
    functions = {read.function for read in reads(with_durations(problem, part.formula.body))}
    if not functions <= {"start", "end", "assigned", "makespan"} or not earliest.required.all():
        return least
    rows = [(task,) for task in problem.tasks] if part.formula.variables else [()]
    if part.shape in (Shape.RESOURCE_SUM, Shape.RESOURCE_MAX) or trend(problem, part) is not Trend.RISING:
        return least
    if len(rows) * (10 + estimate_steps(part.formula.body)) > _MOST_STEPS:
        return least
    start, end = earliest.start.tolist(), (earliest.start + earliest.duration).tolist()
    at_earliest = {
        "start": lambda task: start[task.index],
        "end": lambda task: end[task.index],
        "assigned": lambda task: True,
        "makespan": lambda: earliest.makespan,
    }
    evaluate = compile_closure(part.formula, problem.spec.scope.epoch, at_earliest)  # type: ignore[arg-type]
    try:
        values = [value for row in rows if (value := evaluate(*row)) is not None]
    except SpecError:
        return least
    return part.weight * float(max(values, default=0.0) if part.shape is Shape.TASK_MAX else sum(values))
