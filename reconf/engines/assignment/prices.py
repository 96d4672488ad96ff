"""Prices on the capacities, from relaxing them in Lagrange's way. The best prices give the bound of the LP."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from reconf.engines.assignment.units import Array

_MOST_STEPS = 400
_MOST_CELLS = 30_000_000  # looked at in all steps together: about a tenth of a second


class Pricing(NamedTuple):
    prices: Array  # by column and dimension
    bound: float  # no assignment that fits the capacities costs less; infinite if none fits


def priced(cost: Array, load: Array, prices: Array) -> Array:
    """By column and unit, the cost with the price of the room taken."""
    total = cost.copy()
    for dimension in range(load.shape[2]):
        total += load[:, :, dimension] * prices[:, dimension, None]
    return total


def pricing(cost: Array, load: Array, capacity: Array) -> Pricing:
    """Climbs from the best prices so far along a running mean of the overloads, as in the volume algorithm.

    `cost` is infinite where a unit may not go, and every unit may go somewhere.
    """
    units = np.arange(cost.shape[1])
    # In these units a step treats all dimensions alike.
    size = np.abs(load).max(axis=1)
    size[size == 0] = 1.0

    def relaxed(prices: Array) -> tuple[Pricing, Array]:
        total = priced(cost, load, prices)
        chosen = total.argmin(axis=0)
        taken = np.column_stack([np.bincount(chosen, amounts, len(cost)) for amounts in load[chosen, units].T])
        return Pricing(prices, float(total[chosen, units].sum() - (prices * capacity).sum())), (taken - capacity) / size

    best, direction = relaxed(np.zeros(capacity.shape))
    dearest = np.where(np.isfinite(cost), cost, -np.inf).max(axis=0)
    step = float((dearest - cost.min(axis=0)).mean()) / 4
    for _ in range(min(_MOST_STEPS, _MOST_CELLS // load.size)):
        feasible = np.where((best.prices > 0) | (direction > 0), direction, 0.0)
        if not feasible.any() or not step:
            break
        trial, excess = relaxed(np.maximum(0.0, best.prices + feasible / size * (step / np.abs(feasible).max())))
        if trial.bound > dearest.sum() + 1e-6 * np.abs(dearest).sum():
            return Pricing(best.prices, np.inf)
        if trial.bound > best.bound:
            best, step = trial, step * (1.5 if (excess * feasible).sum() > 0 else 1.0)
        else:
            step *= 0.95
        turn = excess - direction
        share = -float((direction * turn).sum()) / max(float((turn * turn).sum()), 1e-300)
        direction = direction + min(0.5, max(0.03, share)) * turn
    return best
