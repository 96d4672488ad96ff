"""Problems in which only the number of units on a resource is limited, and the cost of each pair in them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.analysis import LinearForm, by_resource, linear_form
from reconf.engines.assignment.headcounts import Headcounts
from reconf.engines.assignment.units import Units, is_tabular, unit_costs
from reconf.formula.analysis import rebuilt
from reconf.formula.nodes import Call, Formula, Node, Read, Variable
from reconf.formula.types import RowOf
from reconf.schedule.goal import Part, Shape
from reconf.schedule.model import Model
from reconf.schedule.rules import INF, SLACK
from reconf.schedule.splitting.algebra import TRUE, apply, is_static
from reconf.schedule.splitting.parts import level_of
from reconf.schedule.splitting.spans import Facts

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.engines.assignment.units import Array


@dataclass(frozen=True)
class Seats:
    fewest: NDArray[np.int64]  # these two by resource: its units in any schedule that breaks no rule
    most: NDArray[np.int64]
    counted: bool  # whether `most` tells all that the capacities do
    rivals: NDArray[np.int64]  # pairs of units that may not share a resource, each once

    @property
    def single(self) -> bool:
        return bool((self.most <= 1).all())


def seats_of(model: Model, units: Units) -> Seats:
    headcounts = Headcounts(model.problem)
    by_load, counted = _by_load(units)
    most = np.minimum(np.minimum(headcounts.most, by_load), units.allowed[:-1].sum(axis=1)).astype(np.int64)
    rivals = units.conflicts
    if headcounts.rivals:
        rivals = np.unique(np.sort(np.vstack([rivals, units.of_task[np.array(headcounts.rivals)]])), axis=0)
        rivals = rivals[rivals[:, 0] != rivals[:, 1]]
    if 2 * len(rivals) == units.count * (units.count - 1):
        most = np.minimum(most, 1)
    return Seats(headcounts.fewest * (units.count == model.rules.tasks), most, counted, rivals)


def _by_load(units: Units) -> tuple[Array, bool]:
    load, allowed, room = units.load[:-1], units.allowed[:-1, :, None], units.capacity[:-1] + SLACK
    if units.count < 2 or (load < 0).any():
        return np.full(len(load), INF), units.count < 2
    lightest = np.partition(np.where(allowed, load, INF), 1, axis=1)[:, :2]
    with np.errstate(divide="ignore"):
        most = np.where(lightest.sum(axis=1) > room, 1.0, np.floor(room / lightest[:, 0])).min(axis=1)
    alike = lightest[:, 0] >= np.where(allowed, load, 0.0).max(axis=1)
    return most, bool(((most <= 1) | alike.all(axis=1)).all())


class PairCosts(NamedTuple):
    """A level as a constant plus a cell for each unit."""

    cells: Array  # by column and unit
    constant: float


def pair_costs(model: Model, units: Units, form: LinearForm, *, single: bool) -> PairCosts | None:
    """None unless they tell the whole level. With one unit to a resource, any cost of a resource is that of a pair."""
    linear = replace(form, used=None, residual=())
    if not is_tabular(linear) or (form.used and not single):
        return None
    cells, constant = unit_costs(model, units, linear), form.constant
    cells[:-1] += np.array(by_resource(model.problem, form.used))[:, None]
    for part in form.residual:
        alone = single and part.shape is Shape.RESOURCE_SUM
        found = _lone_costs(model, units, part) if alone else _mean_costs(model, units, part)
        if found is None:
            return None
        cells[:-1] += found.cells
        constant += found.constant
    return PairCosts(np.where(np.isnan(cells), INF, cells), constant)


def _mean_costs(model: Model, units: Units, part: Part) -> PairCosts | None:
    """By resource and unit, for a mean that has as many items in every complete schedule."""
    problem, body = model.problem, part.formula.body
    if part.shape is not Shape.WHOLE or not isinstance(body, Call) or body.function != "mean" or any(problem.optional):
        return None
    sums = (replace(part.formula, body=apply(function, *body.arguments)) for function in ("sum", "count"))
    forms = [linear_form(problem, level_of(Facts(problem), each, [(1.0, each)])) for each in sums]
    if any(form != LinearForm(form.placed) for form in forms):
        return None
    total, count = (unit_costs(model, units, form)[:-1] for form in forms)
    items = np.where(units.allowed[:-1], count, 0.0).max(axis=0)
    if not items.any() or (count != items)[units.allowed[:-1]].any():
        return None
    return PairCosts(part.weight * total / items.sum(), 0.0)


def _lone_costs(model: Model, units: Units, part: Part) -> PairCosts | None:
    """By resource and unit, what a sum over the resources gains when that unit is the resource's only task."""
    problem, tabulation = model.problem, model.tabulation
    if units.count < model.rules.tasks:
        return None
    task, other = (Variable(RowOf(problem.spec.tasks), name) for name in ("@task", "other"))
    (resource,) = part.formula.variables
    empty, alone = (_holding(part.formula.body, resource, tasks) for tasks in ((), (task,)))
    if not is_static(alone):
        return None
    idle = part.weight * np.array(by_resource(problem, Formula(empty, (task, other, resource))))
    if not np.isfinite(idle).all():
        return None
    table = tabulation.tabulate(Formula(alone, (task, resource)), failed=INF if part.weight > 0 else -INF)
    return PairCosts(part.weight * tabulation.by_resource(table).T - idle[:, None], float(idle.sum()))


def _holding(node: Node, resource: Variable, tasks: tuple[Node, ...]) -> Node:
    """A node that reads only about a resource and its tasks, given which those are."""
    match node:
        case Read(function="tasksfor"):
            return Call(node.type, "list", tasks)
        case Read(function="resourcefor", arguments=(Variable(),)):
            return resource
        case Read(function="assigned", arguments=(Variable(),)):
            return TRUE
    return rebuilt(node, lambda child: _holding(child, resource, tasks))
