"""The genetic algorithm on the criteria's weights, with Srinivas and Patnaik's adaptive rates."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reconf.packs.drivers.covering.cover import Indexes, Numbers
from reconf.packs.drivers.covering.steps import Steps

BITS = 6  # of a weight
CROSSOVER, MUTATION = (0.96, 0.96), (0.12, 0.16)  # for members better than the mean, and for the others
NEWCOMERS = 0.1  # the share of each generation that is drawn at random


def weights_of(genes: Indexes) -> Numbers:
    return genes / genes.sum() if genes.any() else np.full(len(genes), 1 / len(genes))


def adaptive(rates: tuple[float, float], cost: float, costs: Numbers) -> float:
    """0 for the best member, and rising to the mean."""
    best, mean = costs.min(), costs.mean()
    return float(rates[0] * (cost - best) / (mean - best)) if best <= cost < mean else rates[1]


def tune(
    cost_of: Callable[[Numbers], Steps[float]], criteria: int, size: int, generations: int, random: np.random.Generator
) -> Steps[None]:
    """Has weights tried, generation by generation. Whoever tries them keeps the best."""
    members, costs = random.integers(0, 1 << BITS, (size, criteria)), np.full(size, np.nan)
    for generation in range(generations):
        if generation:
            members, costs = _next_generation(members, costs, random)
        for member in np.flatnonzero(np.isnan(costs)).tolist():
            costs[member] = yield from cost_of(weights_of(members[member]))


def _next_generation(members: Indexes, costs: Numbers, random: np.random.Generator) -> tuple[Indexes, Numbers]:
    """A member that is new has no cost yet."""
    size, criteria = members.shape
    shares = costs.max() - costs + (np.ptp(costs) / size or 1.0)
    parents = random.choice(np.arange(size), size=(size,), p=shares / shares.sum())
    children = members[parents]
    for first in range(0, size - 1, 2):
        if random.random() < adaptive(CROSSOVER, costs[parents[first : first + 2]].min(), costs):
            # One point within each weight: the bits below it change places.
            exchanged = (children[first] ^ children[first + 1]) & ((1 << random.integers(1, BITS, criteria)) - 1)
            children[first : first + 2] ^= exchanged
    rates = np.array([adaptive(MUTATION, cost, costs) for cost in costs[parents]])
    children ^= (random.random(children.shape) < rates[:, None]) << random.integers(0, BITS, children.shape)
    known = np.where((children == members[parents]).all(axis=1), costs[parents], np.nan)
    fresh = max(1, round(NEWCOMERS * size))
    children[:fresh], known[:fresh] = random.integers(0, 1 << BITS, (fresh, criteria)), np.nan
    children[-1], known[-1] = members[costs.argmin()], costs.min()
    return children, known
