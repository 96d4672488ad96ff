"""The population of breakdowns in `coevolution`: a (μ + λ) evolution strategy that breeds by mutation alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.native.random import bits

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.native import Random
    from reconf.packs.breakdowns.risks import Span

_SPREAD = 0.25  # of a mutated time, as a share of the window


class Scenario(NamedTuple):
    resource: int
    time: float


class Scenarios:
    def __init__(
        self, windows: Sequence[Sequence[Span]], tick: float, parents: int, children: int, random: Random
    ) -> None:
        """`windows` are by resource, and finite."""
        self._moments = {
            resource: np.array([(start, max(start, end - tick)) for start, end in spans])
            for resource, spans in enumerate(windows)
            if spans
        }
        self._children, self._chance = children, np.random.Generator(np.random.PCG64(bits(random)))
        self.members = [self._drawn() for _ in range(parents)]  # the fittest first

    def with_children(self) -> list[Scenario]:
        """Adds them. A member's chance of being a parent falls in equal steps with its rank."""
        weights = np.arange(len(self.members), 0, -1)
        parents = self._chance.choice(len(weights), self._children, p=weights / weights.sum())
        self.members += [self._mutated(self.members[parent]) for parent in parents]
        return self.members

    def select(self, outcomes: NDArray[np.float64]) -> None:
        """Drops as many as were added. `outcomes` has a score for each schedule and member."""
        ranking = np.argsort(-fitness(outcomes), kind="stable")
        self.members = [self.members[member] for member in ranking[: -self._children]]

    def _mutated(self, parent: Scenario) -> Scenario:
        draw = self._chance.random()
        if draw < 0.5:
            spread = _SPREAD * np.ptp(self._moments[parent.resource])
            return self._nearest(parent.resource, self._chance.normal(parent.time, spread))
        return self._nearest(self._any_resource(), parent.time) if draw < 0.75 else self._drawn()

    def _any_resource(self) -> int:
        return int(self._chance.choice(list(self._moments)))

    def _drawn(self) -> Scenario:
        resource = self._any_resource()
        moments = self._moments[resource]
        lengths = np.ptp(moments, axis=1) + 1e-9
        return Scenario(resource, float(self._chance.uniform(*self._chance.choice(moments, p=lengths / lengths.sum()))))

    def _nearest(self, resource: int, time: float) -> Scenario:
        times = np.clip(time, *self._moments[resource].T)
        return Scenario(resource, float(times[np.argmin(abs(times - time))]))


def fitness(outcomes: NDArray[np.float64]) -> NDArray[np.float64]:
    """By scenario: the highest place that it takes when any one schedule's scenarios are sorted by rising cost.

    Less than one place is added for how many schedules give it that place.
    """
    places = np.argsort(np.lexsort(np.moveaxis(outcomes, 2, 0)[::-1]), axis=1)
    highest = places.max(axis=0)
    return np.asarray(highest + (places == highest).sum(axis=0) / (len(outcomes) + 1))
