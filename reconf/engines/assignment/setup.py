"""Builds the table that the workers share, with weights and prices that suit the scale of the costs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.analysis import by_resource
from reconf.engines.assignment.ledger import HUGE
from reconf.engines.assignment.packing import Table
from reconf.engines.assignment.prices import priced, pricing
from reconf.engines.assignment.searcher import REACH, Assigner, sizes_of
from reconf.engines.assignment.units import Units, forms_of, is_tabular, unit_costs, units_of
from reconf.native import Random, floats
from reconf.schedule.costs import LEFT_OUT, OBJECTIVE, SHORTFALL
from reconf.schedule.model import Model
from reconf.schedule.rules import INF, Lists
from reconf.schedule.tabulation.layout import lists_by

if TYPE_CHECKING:
    from reconf.engines.assignment.units import Array


def assigners(model: Model, randoms: Sequence[Random]) -> list[Assigner]:
    units, forms = units_of(model), forms_of(model)
    costs = [_finite(unit_costs(model, units, form), units) for form in forms]
    openings = [_clipped(np.array([*by_resource(model.problem, form.used), 0.0])) for form in forms]
    tabular = not model.goal.rules and all(map(is_tabular, forms))
    table = _table(units, np.array(costs[1:] if tabular else []), tabular)
    workers = [Assigner(model, units, table, random) for random in randoms]

    samples = workers[0].sample(np.argmax(units.allowed * _scatter(units.allowed.shape), axis=0))
    places = [SHORTFALL, *range(OBJECTIVE, samples.shape[1])]
    changes = [
        np.concatenate([samples[:, place], _spreads(cost, units), opening])
        for place, cost, opening in zip(places, costs, openings, strict=True)
    ]
    weight = _weights(changes, units.count)
    guide = sum(weight[place] * cost for place, cost in zip(places, costs, strict=True))
    guided = bool(_spreads(guide, units).any())
    guide[-1] += weight[LEFT_OUT] * units.required
    _set_prices(table, units, np.where(units.allowed, guide, INF))
    table.opening = sum(weight[place] * opening for place, opening in zip(places, openings, strict=True))
    for worker in workers:
        worker.prepare(weight, guided)
    return workers


def _scatter(shape: tuple[int, ...]) -> Array:
    """Preferences that spread the units evenly, and leave none out that can be placed."""
    columns, units = np.ogrid[: shape[0], : shape[1]]
    return np.where(columns < shape[0] - 1, 2.0 + (columns + 7 * units + units // shape[0]) % shape[0], 1.0)


def _clipped(costs: Array) -> Array:
    return np.clip(np.nan_to_num(costs, nan=HUGE), -HUGE, HUGE)


def _finite(costs: Array, units: Units) -> Array:
    """With an infinite cost as one that exceeds any sum of the others."""
    ordinary = np.abs(costs[np.isfinite(costs)]).max(initial=1.0) * 2 * units.count
    return np.nan_to_num(costs, nan=ordinary, posinf=ordinary, neginf=-ordinary)


def _spreads(cost: Array, units: Units) -> Array:
    """By unit, how much its choice of a resource can matter."""
    choices = units.allowed.copy()
    choices[-1] &= units.required == 0
    return np.maximum(0.0, np.where(choices, cost, -INF).max(axis=0) - np.where(choices, cost, INF).min(axis=0))


def _weights(changes: list[Array], units: int) -> Array:
    """By place in a score, such that a small change in one place outweighs large ones in the next."""
    sizes = [found if len(found := sizes_of(level)) else np.ones(1) for level in changes]
    steps = [1.0 if (level == np.round(level)).all() else float(level[0]) for level in sizes]
    spreads = [float(level[-1]) * min(units, REACH) for level in sizes]
    weight = floats(OBJECTIVE + len(changes) - 1, 1.0)
    for rank in range(2, len(changes)):
        weight[OBJECTIVE + rank - 1] = weight[OBJECTIVE + rank - 2] * steps[rank - 1] / (2 * spreads[rank])
    weight[LEFT_OUT] = 2 * spreads[1] if len(changes) > 1 else 1.0
    weight[SHORTFALL] = weight[LEFT_OUT] / spreads[0]
    return weight


def _table(units: Units, rank_cost: Array, tabular: bool) -> Table:
    """As yet without prices."""
    reduced = np.where(units.allowed, 0.0, INF)
    return Table(
        units=units.count,
        columns=len(reduced),
        dimensions=units.load.shape[2],
        tasks=lists_by(units.of_task, np.arange(len(units.of_task)), units.count),
        conflicts=lists_by(units.conflicts.ravel(), units.conflicts[:, ::-1].ravel(), units.count),
        load=units.load,
        capacity=units.capacity,
        price=floats(units.capacity.size),
        reduced=reduced,
        choices=_choices(reduced),
        opening=floats(len(reduced)),
        required=units.required,
        tabular=tabular,
        rank_cost=rank_cost,
    )


def _choices(reduced: Array) -> Lists:
    first = np.arange(reduced.shape[1]) * len(reduced)
    order = np.argsort(np.ascontiguousarray(reduced.T), axis=1, kind="stable")
    return Lists(first=first, stop=first + np.isfinite(reduced).sum(axis=0), items=order)


def _set_prices(table: Table, units: Units, guide: Array) -> None:
    # The cost of leaving work out would swamp the first steps, and matters only if the capacities cannot suffice.
    placeable = guide.copy()
    placeable[-1, (units.required > 0) & units.allowed[:-1].any(axis=0)] = INF
    prices, bound = pricing(placeable, units.load, units.capacity)
    if bound > np.where(np.isfinite(placeable), placeable, -INF).max(axis=0).sum():
        prices = pricing(guide, units.load, units.capacity).prices
    reduced = priced(guide, units.load, prices)
    reduced -= reduced.min(axis=0)
    table.price, table.reduced, table.choices = prices.ravel(), reduced.ravel(), _choices(reduced)
