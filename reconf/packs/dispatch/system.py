"""A stream of jobs, and the servers that share it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reconf.packs.dispatch.distributions import Distribution

# How many jobs of one cycle go to each server. This is what the searches look for.
Counts = tuple[int, ...]

_CYCLE = 840  # every cycle of up to 8 jobs divides it
LONGEST_CYCLE = 120 * _CYCLE


@dataclass(frozen=True)
class Figures:
    """What an objective can read."""

    mean_wait: float
    mean_time_in_system: float
    share: NDArray[np.float64]
    occupancy: NDArray[np.float64]


@dataclass(frozen=True)
class System:
    interarrival: Distribution
    services: tuple[Distribution, ...]
    at_random: bool = False
    period: int | None = None

    @cached_property
    def means(self) -> NDArray[np.float64]:
        return np.array([service.mean for service in self.services])

    @cached_property
    def capacities(self) -> NDArray[np.float64]:
        """The share of the jobs that would keep each server busy all the time."""
        return self.interarrival.mean / self.means

    @cached_property
    def cycle(self) -> int:
        """The period, or else a length at which rounding the shares to whole jobs costs next to nothing."""
        if self.period:
            return self.period
        # Rounding takes up to a job from each server, which must be little beside the spare capacity.
        needed = len(self.services) * max(_CYCLE / 10, 10 / (self.capacities.sum() - 1))
        # Shares that are drawn at random make no sequence, which would have to stay short.
        return min(LONGEST_CYCLE, _CYCLE * math.ceil(needed / _CYCLE) * (12 if self.at_random else 1))

    def most_jobs(self, cycle: int) -> NDArray[np.int64]:
        """How many jobs of a cycle each server can take and still keep up."""
        return np.asarray(np.minimum(cycle, np.ceil(self.capacities * cycle * (1 - 1e-9)) - 1), np.int64)

    def figures(self, shares: NDArray[np.float64], mean_wait: float) -> Figures:
        """Only the wait needs simulating."""
        return Figures(mean_wait, mean_wait + float((shares * self.means).sum()), shares, shares / self.capacities)
