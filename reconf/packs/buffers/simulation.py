"""Checks a design by simulating it, job by job, with blocking after service."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from reconf.packs.buffers.network import Design, Network
from reconf.search.batches import BATCHES, half_width

EVENTS = 400_000
_DRAWN_AT_ONCE = 1024
_OUTSIDE = -1


@dataclass(frozen=True)
class Simulated:
    throughput: float
    half_width: float  # of the throughput's 95% confidence interval
    blocking: list[float]


def simulate(network: Network, design: Design, events: int = EVENTS) -> Simulated:
    """Arrivals are Poisson, and service times follow the gamma distribution with each station's rate and scv."""
    length = events / (BATCHES + 1) / (sum(network.loads) + sum(network.arrival_rates))
    floor = _Floor(network, design)
    floor.run(length)  # a warm-up, which is not counted
    floor.forget()
    admitted = []
    for batch in range(BATCHES):
        floor.offered = floor.lost = 0
        floor.run((batch + 2) * length)
        # The arrival rate is known, so only the share that is lost needs estimating.
        admitted.append(sum(network.arrival_rates) * (1 - floor.lost / max(floor.offered, 1)))
    blocking = [refused / max(came, 1) for refused, came in zip(floor.refused, floor.came, strict=True)]
    return Simulated(float(np.mean(admitted)), half_width(admitted), blocking)


def _stream(draw: Callable[[int], Any]) -> Iterator[float]:
    while True:
        yield from draw(_DRAWN_AT_ONCE).tolist()


class _Floor:
    def __init__(self, network: Network, design: Design) -> None:
        random = np.random.default_rng(0)
        self._buffers = design.buffers
        self._services = [
            _stream(partial(random.gamma, 1 / scv, scv / rate) if scv else partial(np.full, fill_value=1 / rate))
            for scv, rate in zip(network.scvs, design.rates, strict=True)
        ]
        self._targets = []
        for routes in network.routes_out:
            shares = np.array([*(route.share for route in routes), max(0.0, 1 - sum(route.share for route in routes))])
            targets = [*(route.target for route in routes), _OUTSIDE]
            self._targets.append(_stream(partial(random.choice, targets, p=shares / shares.sum())))
        self._gaps = {
            station: _stream(partial(random.exponential, 1 / rate))
            for station, rate in enumerate(network.arrival_rates)
            if rate
        }
        self._events = sorted((next(gaps), station, True) for station, gaps in self._gaps.items())
        self._present = [0] * len(design.buffers)
        self._held: list[deque[int]] = [deque() for _ in design.buffers]  # the feeders that wait, longest first
        self.offered = self.lost = 0
        self.forget()

    def forget(self) -> None:
        self.came, self.refused = [0] * len(self._buffers), [0] * len(self._buffers)

    def run(self, until: float) -> None:
        while self._events[0][0] < until:
            now, station, from_outside = heapq.heappop(self._events)
            if from_outside:
                heapq.heappush(self._events, (now + next(self._gaps[station]), station, True))
                self.offered += 1
                self.lost += not self._admits(station, now)
            elif (target := int(next(self._targets[station]))) == _OUTSIDE or self._admits(target, now):
                self._leave(station, now)
            else:
                self._held[target].append(station)

    def _admits(self, station: int, now: float) -> bool:
        self.came[station] += 1
        if self._present[station] == self._buffers[station]:
            self.refused[station] += 1
            return False
        self._present[station] += 1
        if self._present[station] == 1:
            self._serve(station, now)
        return True

    def _leave(self, station: int, now: float) -> None:
        while self._held[station]:  # a held job takes the place, which frees one further up
            self._serve(station, now)
            station = self._held[station].popleft()
        self._present[station] -= 1
        if self._present[station]:
            self._serve(station, now)

    def _serve(self, station: int, now: float) -> None:
        heapq.heappush(self._events, (now + next(self._services[station]), station, False))
