"""The verifier's simulation: long runs on fresh random numbers, which share no code with the search's."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reconf.packs.dispatch.system import Figures, System
from reconf.search.batches import BATCHES, half_width

JOBS = 5_000_000
# Gives the servers of so many jobs, from the one with this number on.
Policy = Callable[[np.random.Generator, int, int], NDArray[np.integer]]
_SEED = (0, 2)  # no search has it, and every check of a plan gives the same figures


@dataclass(frozen=True)
class Measurement:
    figures: Figures
    half_width: float  # of the 95% confidence interval of both means
    jobs: int


def measure_sequence(system: System, sequence: Sequence[int], jobs: int) -> Measurement:
    cycle = np.array(sequence, np.min_scalar_type(len(system.services)))
    shares = np.bincount(cycle, minlength=len(system.services)) / len(cycle)
    return _measure(system, shares, lambda _, first, n: np.tile(np.roll(cycle, -first), n // len(cycle) + 1)[:n], jobs)


def measure_random(system: System, shares: NDArray[np.float64], jobs: int) -> Measurement:
    servers = np.arange(len(shares), dtype=np.min_scalar_type(len(shares)))
    return _measure(system, shares, lambda random, _, n: random.choice(servers, n, p=shares), jobs)


def _measure(system: System, shares: NDArray[np.float64], policy: Policy, jobs: int) -> Measurement:
    if system.figures(shares, 0.0).occupancy.max() >= 1:
        return Measurement(system.figures(shares, math.inf), 0.0, 0)
    _, *means = _batch_waits(system, policy, jobs // BATCHES)  # the first is a warm-up
    return Measurement(system.figures(shares, float(np.mean(means))), half_width(means), jobs)


def _batch_waits(system: System, policy: Policy, size: int) -> Iterator[float]:
    random, free_at = np.random.default_rng(_SEED), np.zeros(len(system.services))
    for batch in range(BATCHES + 1):
        arrivals, servers = np.cumsum(system.interarrival.draw(random, size)), policy(random, batch * size, size)
        ends = np.cumsum(np.bincount(servers, minlength=len(free_at)))
        total = 0.0
        for server, times in enumerate(np.split(arrivals[np.argsort(servers, kind="stable")], ends[:-1])):
            if len(times):
                # Lindley's recursion in closed form: a job waits for the work before it, less the time that has passed.
                services = system.services[server].draw(random, len(times))
                lead = times - (np.cumsum(services) - services)
                waits = np.maximum(np.maximum.accumulate(lead), free_at[server]) - lead
                free_at[server] = times[-1] + waits[-1] + services[-1]
                total += float(waits.sum())
        free_at -= arrivals[-1]
        yield total / size


def measure_shortest_wait(system: System, jobs: int) -> Measurement:
    """Each job goes to the server that is free first, and to the fastest of those that are free already."""
    random, size, count = np.random.default_rng(_SEED), jobs // BATCHES, len(system.services)
    times = [_endless(service.draw, random) for service in system.services]
    idle = sorted((service.mean, server) for server, service in enumerate(system.services))
    busy: list[tuple[float, int]] = []
    now, means, taken = 0.0, [], [0] * count
    for _ in range(BATCHES + 1):
        total = 0.0
        for gap in system.interarrival.draw(random, size).tolist():
            now += gap
            while busy and busy[0][0] <= now:
                server = heapq.heappop(busy)[1]
                heapq.heappush(idle, (system.services[server].mean, server))
            start, server = (now, heapq.heappop(idle)[1]) if idle else heapq.heappop(busy)
            heapq.heappush(busy, (start + next(times[server]), server))
            total += start - now
            taken[server] += 1
        means.append(total / size)
    return Measurement(
        system.figures(np.array(taken) / sum(taken), float(np.mean(means[1:]))), half_width(means[1:]), jobs
    )


def _endless(
    draw: Callable[[np.random.Generator, int], NDArray[np.float64]], random: np.random.Generator
) -> Iterator[float]:
    while True:
        yield from draw(random, 512).tolist()
