"""An acyclic network of stations, and a design for it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Route(NamedTuple):
    origin: int
    target: int
    share: float  # of the jobs that the origin finishes. What no route takes leaves the network.


class Design(NamedTuple):
    """By station. A buffer counts the job in service."""

    buffers: tuple[int, ...]
    rates: tuple[float, ...]


@dataclass(frozen=True)
class Network:
    arrival_rates: tuple[float, ...]  # from outside
    scvs: tuple[float, ...]  # the variance of the service time over its squared mean
    routes: tuple[Route, ...]  # at most one between two stations
    order: tuple[int, ...]  # each station comes after those that feed it

    @cached_property
    def routes_in(self) -> list[list[Route]]:
        found: list[list[Route]] = [[] for _ in self.order]
        for route in self.routes:
            found[route.target].append(route)
        return found

    @cached_property
    def routes_out(self) -> list[list[Route]]:
        found: list[list[Route]] = [[] for _ in self.order]
        for route in self.routes:
            found[route.origin].append(route)
        return found

    @cached_property
    def loads(self) -> list[float]:
        """The rate at which jobs would reach each station if none were lost."""
        loads = list(self.arrival_rates)
        for station in self.order:
            loads[station] += sum(loads[route.origin] * route.share for route in self.routes_in[station])
        return loads

    @cached_property
    def holding_places(self) -> list[float]:
        """How many places the holding node in front of each station is worth.

        Each feeder can hold one finished job, and sends no more while it does. So the first place counts in full, and
        each further one by the share of the traffic that is still flowing when it is needed.
        """
        places = []
        for routes, load in zip(self.routes_in, self.loads, strict=True):
            flows = [self.loads[route.origin] * route.share for route in routes]
            stopped = sum((flow / sum(flows)) ** 2 for flow in flows)
            total, worth = 0.0, sum(flows) / load
            for held in range(1, len(flows) + 1):
                total += worth
                worth *= max(0.0, 1 - held * stopped)
            places.append(total)
        return places


class Ranges(NamedTuple):
    """What a search may choose."""

    least: Design
    most: Design
