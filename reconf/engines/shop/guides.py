"""Slopes for objectives that are flat nearly everywhere: the latest of many ends, or a charge for being late at all."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.analysis import linear_form
from reconf.engines.shop.network import Network
from reconf.engines.shop.prices import first_resources, on_first_resource
from reconf.native import view
from reconf.schedule.goal import Level, Part, Shape
from reconf.schedule.rules import INF

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model

_MOST_PROBED = 5000
_HALVINGS = 24


class Ceiling(NamedTuple):
    """A first rank that is `weight` times the most of end + offset, but for a constant or a floor."""

    weight: float
    offset: NDArray[np.float64]  # by task; -inf for one that does not count
    is_makespan: bool


class Steps(NamedTuple):
    """A first rank in which each task costs `height` more once it ends after `due`."""

    height: NDArray[np.float64]
    due: NDArray[np.float64]


def ceiling_of(model: Model, network: Network) -> Ceiling | None:
    parts = model.goal.ranks[0].parts
    if len(parts) != 1 or parts[0].shape not in (Shape.MAKESPAN, Shape.TASK_MAX):
        return None
    (part,) = parts
    if part.shape is Shape.MAKESPAN:
        return Ceiling(part.weight, np.where(np.diff(view(network.first_out)) == 0, 0.0, -INF), True)
    form = linear_form(model.problem, Level(part.formula, (Part(Shape.TASK_SUM, 1.0, part.formula),)))
    others = (form.residual, form.overtime, form.start, form.follows, form.precedes, form.lateness[1:])
    if any(others) or bool(form.end) == bool(form.lateness) or any(late.read != "end" for late in form.lateness):
        return None
    formulas = (form.lateness[0].weight, form.lateness[0].limit) if form.lateness else (form.end, form.placed)
    hooks = [model.tabulation.tabulate(formula) for formula in formulas if formula]
    if (form.lateness and form.placed) or any(np.ptp(view(hook.by_resource)) for hook in hooks):
        return None
    slope, shift, *_ = [*(on_first_resource(model.rules, hook) for hook in hooks), np.zeros(model.rules.tasks)]
    steepest = float(slope.max())
    if not (0.0 < steepest < INF and np.isin(slope, (0.0, steepest)).all() and np.isfinite(shift).all()):
        return None
    offset = -shift if form.lateness else shift / steepest
    return Ceiling(part.weight * steepest, np.where(slope > 0, offset, -INF), False)


def steps_of(model: Model, network: Network) -> Steps | None:
    """Found by trying each task's cost at one time after another, so that it does not matter how it is written."""
    tasks = model.rules.tasks
    if tasks > _MOST_PROBED or not any(part.shape is Shape.TASK_SUM for part in model.goal.ranks[0].parts):
        return None
    rules, timetable, costs, _ = model.workspace()
    view(timetable.resource)[:] = first_resources(rules)

    def costs_at(times: NDArray[np.float64]) -> NDArray[np.float64]:
        for field in (timetable.setup_start, timetable.start, timetable.end, timetable.wrapup_end):
            view(field)[:] = times
        return np.array([costs.task_cost(task, 1) for task in range(tasks)])

    low, high = np.full(tasks, rules.now), np.full(tasks, rules.now + 100 * network.unit * tasks)
    least, most, beyond = costs_at(low), costs_at(high), costs_at(2 * high - low)
    if not (np.isfinite([least, most]).all() and np.array_equal(most, beyond) and (most > least).any()):
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        early = costs_at(middle) <= least
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    return Steps(np.maximum(0.0, most - least), low)
