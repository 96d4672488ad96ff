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
from reconf.engines.assignment.units import Peak, Units, forms_of, is_tabular, peaks_of, unit_costs, units_of
from reconf.native import Random, floats, view
from reconf.schedule.costs import LEFT_OUT, OBJECTIVE, SHORTFALL
from reconf.schedule.model import Model
from reconf.schedule.rules import INF, Lists
from reconf.schedule.tabulation.layout import lists_by, lists_where

if TYPE_CHECKING:
    from reconf.engines.assignment.units import Array


MOST_SURVEYED = 3_000_000


def assigners(model: Model, randoms: Sequence[Random]) -> list[Assigner]:
    units, forms = units_of(model), forms_of(model)
    costs = [_finite(unit_costs(model, units, form), units) for form in forms]
    openings = [_clipped(np.array([*by_resource(model.problem, form.used), 0.0])) for form in forms]
    tabular = not model.goal.rules and all(map(is_tabular, forms))
    peaks = peaks_of(model, units)
    table = _table(units, peaks, np.array(costs[1:] if tabular else []), tabular)
    workers = [Assigner(model, units, table, random) for random in randoms]

    scattered = np.argmax(units.allowed * _scatter(units.allowed.shape), axis=0)
    samples = workers[0].sample(scattered)
    places = [SHORTFALL, *range(OBJECTIVE, samples.shape[1])]
    changes = [
        np.concatenate([samples[:, place], _spreads(cost, units), opening])
        for place, cost, opening in zip(places, costs, openings, strict=True)
    ]
    weight = _weights(changes, units.count)
    guide = _weighted(weight[places], costs)
    guided = bool(_spreads(guide, units).any())
    guide[-1] += weight[LEFT_OUT] * units.required
    view(table.peak_weight)[table.capacities :] = [weight[OBJECTIVE + peak.rank] * peak.weight for peak in peaks]
    leaning = np.zeros(guide.shape) if guided else _leaning(model, units, workers[0])
    _set_prices(table, units, np.where(units.allowed, guide, INF), leaning)
    table.opening = _weighted(weight[places], openings)
    pooled = model.guidance.other_cost is None and any(form.residual for form in forms)
    for worker in workers:
        worker.prepare(weight, scattered, guided=guided, pooled=pooled)
    return workers


def _weighted(weights: Array, arrays: list[Array]) -> Array:
    total = np.zeros(arrays[0].shape)
    for weight, array in zip(weights, arrays, strict=True):
        total += weight * array
    return total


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
    spreads: Array = np.where(choices, cost, -INF).max(axis=0) - np.where(choices, cost, INF).min(axis=0)
    return np.maximum(0.0, spreads)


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


def _table(units: Units, peaks: list[Peak], rank_cost: Array, tabular: bool) -> Table:
    """As yet without prices."""
    reduced = np.where(units.allowed, 0.0, INF)
    load = np.dstack([units.load, *(peak.load for peak in peaks)]) if peaks else units.load
    return Table(
        units=units.count,
        columns=len(reduced),
        dimensions=load.shape[2],
        capacities=units.load.shape[2],
        peak_weight=floats(load.shape[2]),
        peak_step=np.where((load == np.round(load)).all(axis=(0, 1)), 1.0, 1e-4 * np.abs(load).mean(axis=(0, 1))),
        tasks=lists_by(units.of_task, np.arange(len(units.of_task)), units.count),
        conflicts=lists_by(units.conflicts.ravel(), units.conflicts[:, ::-1].ravel(), units.count),
        load=load,
        price=floats(len(load) * load.shape[2]),
        reduced=reduced,
        choices=lists_where(units.allowed.T),
        opening=floats(len(reduced)),
        required=units.required,
        tabular=tabular,
        rank_cost=rank_cost,
    )


def _choices(reduced: Array, leaning: Array) -> Lists:
    first = np.arange(reduced.shape[1]) * len(reduced)
    order = np.lexsort((np.ascontiguousarray(leaning.T), np.ascontiguousarray(reduced.T)))
    return Lists(first=first, stop=first + np.isfinite(reduced).sum(axis=0), items=order)


def _leaning(model: Model, units: Units, worker: Assigner) -> Array:
    """Orders the choices where costs do not: by how well a unit does in a column, against the others that could."""
    scatter = -_scatter(units.allowed.shape)
    effort = scatter.size * (1 + units.count * (model.guidance.other_cost is not None))
    if model.guidance.resource_cost is None or not model.goal.ranks or effort > MOST_SURVEYED:
        return scatter
    alone, counts = worker.survey(), np.maximum(1, units.allowed.sum(axis=1, keepdims=True))
    off = np.where(units.allowed, alone - alone.sum(axis=1, keepdims=True) / counts, 0.0)
    spread = np.sqrt((off * off).sum(axis=1, keepdims=True) / counts)
    standing: Array = off / np.maximum(spread, 1e-6 * (1 + np.abs(alone).max()))
    return standing + 1e-6 * scatter / len(scatter)


def _set_prices(table: Table, units: Units, guide: Array, leaning: Array) -> None:
    # The cost of leaving work out would swamp the first steps, and matters only if the capacities cannot suffice.
    placeable = guide.copy()
    placeable[-1, (units.required > 0) & units.allowed[:-1].any(axis=0)] = INF
    prices, bound = pricing(placeable, units.load, units.capacity)
    if bound == INF:
        prices = pricing(guide, units.load, units.capacity).prices
    # Each resource is taken to be as likely as any other to set a peak.
    shares = view(table.peak_weight)[table.capacities :] / (table.columns - 1)
    prices = np.column_stack([prices, np.tile(shares, (table.columns, 1))])
    reduced = priced(guide, view(table.load).reshape(table.columns, table.units, -1), prices)
    reduced -= reduced.min(axis=0)
    table.price, table.reduced, table.choices = prices.ravel(), reduced.ravel(), _choices(reduced, leaning)
