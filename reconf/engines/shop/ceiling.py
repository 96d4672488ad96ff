"""Recognises objectives that are the latest of many ends: the makespan, or the greatest lateness."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.analysis import linear_form
from reconf.engines.shop.network import Network
from reconf.engines.shop.prices import on_first_resource
from reconf.native import view
from reconf.schedule.goal import Level, Part, Shape
from reconf.schedule.rules import INF

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model


class Ceiling(NamedTuple):
    """A first rank that is `weight` times the most of end + offset, but for a constant or a floor."""

    weight: float
    offset: NDArray[np.float64]  # by task; -inf for one that does not count
    is_makespan: bool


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
