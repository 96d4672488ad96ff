"""Waiting times from the first two moments, and the shares that are best by them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from reconf.packs.dispatch.system import Counts, System


def is_exact(system: System) -> bool:
    """A Poisson stream split at random gives M/G/1 queues, for which `waits` is the Pollaczek-Khinchine formula."""
    return system.at_random and system.interarrival.memoryless


def waits(system: System, servers: NDArray[np.int64], shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """Kingman's formula with Krämer and Langenbach-Belz's correction, for servers that can keep up."""
    load = np.maximum(shares / system.capacities[servers], 1e-12)
    arrivals = shares * system.interarrival.scv + (1 - shares if system.at_random else 0)
    variability = np.maximum(arrivals + np.array([service.scv for service in system.services])[servers], 1e-12)
    smoothing = np.exp(-2 * (1 - load) * np.maximum(0, 1 - arrivals) ** 2 / (3 * load * variability))
    return np.asarray(system.means[servers] * load / (1 - load) * variability / 2 * smoothing)


def quickest(system: System, cycle: int, service_weight: float) -> Counts:
    """The least wait plus so much of the service time. It is short of `cycle` if the servers cannot keep up."""
    servers, jobs = _offers(system, cycle)

    def cost(shares: NDArray[np.float64]) -> NDArray[np.float64]:
        return shares * (waits(system, servers, shares) + service_weight * system.means[servers])

    return _cheapest(system, cycle, servers, cost(jobs / cycle) - cost((jobs - 1) / cycle))


def evenest(system: System, cycle: int) -> Counts:
    """The lowest peak of occupancy."""
    servers, jobs = _offers(system, cycle)
    return _cheapest(system, cycle, servers, jobs * system.means[servers])


def _offers(system: System, cycle: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each server's first, second, … job of a cycle, as far as it can keep up."""
    most = system.most_jobs(cycle)
    servers = np.repeat(np.arange(len(most)), most)
    return servers, np.arange(len(servers)) - (np.cumsum(most) - most)[servers] + 1


def _cheapest(system: System, cycle: int, servers: NDArray[np.int64], costs: NDArray[np.float64]) -> Counts:
    taken = servers[np.argsort(costs, kind="stable")[:cycle]]
    return tuple(np.bincount(taken, minlength=len(system.services)).tolist())
