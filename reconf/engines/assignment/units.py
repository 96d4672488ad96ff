"""An assignment problem as dense arrays.

Tasks that must share a resource are one *unit*. The *columns* are the resources and, last, being left out.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.analysis import LinearForm, by_task, linear_form
from reconf.native import floats, ints, view
from reconf.schedule.goal import Level, Part, Shape
from reconf.schedule.model import Model
from reconf.schedule.rules import SLACK, Rules
from reconf.schedule.timetable import Solution

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[np.float64]


@dataclass(frozen=True)
class Units:
    of_task: NDArray[np.int64]
    allowed: NDArray[np.bool_]  # by column and unit
    required: Array  # by unit: how many of its tasks may not be left out
    # Each column has only the dimensions that could bind, so theirs need not mean the same.
    load: Array  # by column, unit and dimension
    capacity: Array  # by column and dimension
    unloads: NDArray[np.bool_]  # by task and resource: whether it only frees room, and so goes first
    exact: bool  # false if some assignments that do not fit `capacity` would fit in a clever order
    conflicts: NDArray[np.int64]  # pairs of units that may not share a resource

    @property
    def count(self) -> int:
        return len(self.required)

    def gathered(self, by_task: Array) -> Array:
        """Sums an array by task and resource into one by resource and unit."""
        return _gathered(self.of_task, by_task)

    def solution(self, columns: NDArray[np.int64], rules: Rules) -> Solution:
        """The schedule with these columns for the units."""
        column = columns[self.of_task]
        resource = np.where(column < rules.resources, column, -1)
        placed = np.flatnonzero(resource >= 0)
        sequence = placed[np.lexsort((~self.unloads[placed, resource[placed]], resource[placed]))]
        start, rows = floats(rules.tasks, rules.start_time), ints(rules.tasks * rules.needs.slots, -1)
        return Solution(sequence, resource, start, np.arange(rules.tasks), ints(rules.tasks), rows)


def units_of(model: Model) -> Units:
    rules, ties = model.rules, model.problem.ties
    leader = np.arange(rules.tasks)
    for group in ties.same:
        leader[list(group)] = group[0]
    of_task = np.unique(leader, return_inverse=True)[1]
    capable = model.tabulation.capable_array()
    locked = np.bincount(of_task, view(rules.locked)) > 0
    allowed = np.vstack([_gathered(of_task, (~capable).astype(float)) == 0, np.ones(len(locked), bool)])
    conflicts = of_task[np.array(ties.different, np.int64).reshape(-1, 2)]
    allowed[:-1, conflicts[conflicts[:, 0] == conflicts[:, 1], 0]] = False
    allowed[-1] = ~(locked & allowed[:-1].any(axis=0))
    load, capacity, unloads, exact = _loads(model, of_task, capable, allowed[:-1] & locked)
    if not (load < 0).any():
        allowed &= (load <= capacity[:, None, :] + SLACK).all(axis=2)
    required = np.bincount(of_task, 1.0 - view(rules.optional)).astype(float)
    conflicts = np.unique(np.sort(conflicts[conflicts[:, 0] != conflicts[:, 1]]), axis=0)
    return Units(of_task, allowed, required, load, capacity, unloads, exact, conflicts)


def _gathered(of_task: NDArray[np.int64], by_task: Array) -> Array:
    order = np.argsort(of_task, kind="stable")
    firsts = np.flatnonzero(np.diff(of_task[order], prepend=-1))
    summed = by_task[order] if len(firsts) == len(order) else np.add.reduceat(by_task[order], firsts, axis=0)
    return np.ascontiguousarray(summed.T, float)


def _loads(
    model: Model, of_task: NDArray[np.int64], capable: NDArray[np.bool_], locked: NDArray[np.bool_]
) -> tuple[Array, Array, NDArray[np.bool_], bool]:
    rules = model.rules
    limits = view(rules.capacity).reshape(rules.resources, -1) if rules.dimensions else np.zeros((rules.resources, 0))

    def by_task(dimension: int) -> Array:
        return np.where(capable, model.tabulation.by_resource(rules.load, dimension), 0.0)

    unloads, exact = np.full(capable.shape, rules.unloads), True
    for dimension in range(rules.dimensions if rules.unloads else 0):
        unloads &= by_task(dimension) <= 0
    binding: list[list[tuple[Array, float]]] = [[] for _ in range(rules.resources + 1)]
    for dimension in range(rules.dimensions):
        loads = by_task(dimension)
        if rules.unloads:
            # A task that frees one dimension and fills another may come too late to be of use.
            exact &= not (loads[~unloads] < 0).any()
            loads = np.where(unloads, loads, np.maximum(loads, 0.0))
        by_unit = _gathered(of_task, loads)
        for resource in np.flatnonzero(np.maximum(by_unit, 0.0).sum(axis=1) > limits[:, dimension]).tolist():
            # Locked work stays even where it does not fit.
            limit = max(limits[resource, dimension], by_unit[resource, locked[resource]].sum())
            binding[resource].append((by_unit[resource].copy(), limit))
    load = np.zeros((len(binding), locked.shape[1], max(1, *map(len, binding))))
    capacity = np.zeros((len(binding), load.shape[2]))
    for resource, dimensions in enumerate(binding):
        for dimension, (amounts, limit) in enumerate(dimensions):
            load[resource, :, dimension], capacity[resource, dimension] = amounts, limit
    return load, capacity, unloads, exact


def unit_costs(model: Model, units: Units, form: LinearForm) -> Array:
    """By column and unit, the part of a level that depends on nothing else."""
    tabulation = model.tabulation
    placed = tabulation.by_resource(tabulation.tabulate(form.placed)) if form.placed else 0.0
    left_out = by_task(model.problem, form.left_out)
    return units.gathered(np.column_stack([np.where(tabulation.capable_array(), placed, 0.0), left_out]))


class Peak(NamedTuple):
    """A part of the objective that is the largest, over the resources, of a sum over their units."""

    rank: int
    weight: float
    load: Array  # by column and unit


def peaks_of(model: Model, units: Units) -> list[Peak]:
    peaks = []
    for rank, level in enumerate(model.goal.ranks):
        for part in (part for part in level.parts if part.shape is Shape.RESOURCE_MAX):
            form = linear_form(model.problem, Level(level.formula, (Part(Shape.RESOURCE_SUM, 1.0, part.formula),)))
            if form.placed and form == LinearForm(form.placed):
                peaks.append(Peak(rank, part.weight, unit_costs(model, units, form)))
    return [peak for peak in peaks if np.isfinite(peak.load).all()]


def forms_of(model: Model) -> list[LinearForm]:
    """By level: that of all the rules together, and then those of the ranks."""
    return [linear_form(model.problem, levels) for levels in (model.goal.rules, *zip(model.goal.ranks))]


def is_tabular(form: LinearForm) -> bool:
    """Whether `unit_costs` tells the whole level."""
    return form == LinearForm(form.placed, form.left_out, makespan=form.makespan, constant=form.constant)
