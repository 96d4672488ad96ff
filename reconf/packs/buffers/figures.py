"""The verifier's figures. It solves the expansion method's equations with code of its own, for all designs at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reconf.packs.buffers.network import Design, Network

ByDesign = NDArray[np.float64]
_PRECISION = 1e-11
_MOST_ROUNDS = 500


@dataclass(frozen=True)
class Figures:
    """What an objective can read."""

    buffer: tuple[int, ...]
    rate: tuple[float, ...]
    throughput: float
    blocking: list[float]


def two_moment_blocking(load: ByDesign, places: ByDesign, scv: ByDesign) -> ByDesign:
    """The chance that an M/G/1/K queue is full. Above a load of 1, variability counts as it does at 1."""
    spread = 2 + np.sqrt(np.minimum(load, 1)) * (scv - 1)
    exponent, decay = 2 * (spread + places - 1) / spread, np.minimum(-np.abs(np.log(load)), -1e-100)
    likeliest = np.expm1(decay) / np.expm1(exponent * decay)  # the chance of being empty, or above 1 of being full
    return np.asarray(likeliest * np.minimum(load, 1) ** (exponent - 1))


def figures_of(network: Network, designs: Sequence[Design]) -> list[Figures]:
    nodes = [_Node(network, designs, station) for station in range(len(network.order))]
    for _ in range(_MOST_ROUNDS):
        before = np.array([node.delay for node in nodes])
        for station in network.order:
            nodes[station].feed([nodes[route.origin].served * route.share for route in network.routes_in[station]])
        for station in reversed(network.order):
            nodes[station].hold_up([(route.share, nodes[route.target]) for route in network.routes_out[station]])
        if (np.abs([node.delay for node in nodes] - before) / [node.time for node in nodes]).max() <= _PRECISION:
            break
    throughputs = np.sum([node.outside * (1 - node.lost) for node in nodes], axis=0).tolist()
    blocking = np.transpose([node.blocking() for node in nodes]).tolist()
    return [Figures(*design, *rest) for design, *rest in zip(designs, throughputs, blocking, strict=True)]


class _Node:
    """A station with its holding node."""

    def __init__(self, network: Network, designs: Sequence[Design], station: int) -> None:
        self.outside, self.holding = network.arrival_rates[station], network.holding_places[station]
        self.buffer = np.array([design.buffers[station] for design in designs], float)
        self.work = self.time = 1 / np.array([design.rates[station] for design in designs])
        self.scv = np.full(len(designs), network.scvs[station])
        self.variance = self.scv * self.work**2
        self.inflow = self.inside = self.squares = self.served = self.delay = self.lost = np.zeros(len(designs))

    def feed(self, flows: list[ByDesign]) -> None:
        if flows:
            self.inflow = np.sum(flows, axis=0)
            self.squares = np.sum(np.square(flows), axis=0) / self.inflow**2
            self.inside = 1 / np.maximum(1 / self.inflow - self.squares * self.delay, 1e-9 / self.inflow)
        self.served = (self.inside + self.outside) * (1 - self._full(self.holding))

    def hold_up(self, onward: list[tuple[float, _Node]]) -> None:
        blocked = sum(share * node.delay for share, node in onward)
        squared = sum(share * node.delay * node.time * 2 * (1 + 2 * node.scv) / 3 for share, node in onward)
        self.time = self.work + blocked
        self.scv = (self.variance + np.maximum(0.0, squared - blocked**2)) / self.time**2
        refused = (self.inside + self.outside) * self._full(self.holding)
        if self.outside:
            load = self.inside * self.time
            self.lost = np.minimum(1.0, refused / (self.outside + self.inside * load / (1 + load)))
        if self.holding:
            stalled = (refused - self.outside * self.lost) / self.inside
            self.delay = stalled / np.maximum(1 - stalled, 1e-9) / self.inside / self.squares

    def blocking(self) -> ByDesign:
        full = self._full(0)
        held = full * (1 + max(0, self.holding - 1) * self.inside * self.time)
        refused: ByDesign = self.inflow * held / (held + 1 - full) + self.outside * self.lost
        return refused / (self.inflow + self.outside)

    def _full(self, further: float) -> ByDesign:
        return two_moment_blocking((self.inside + self.outside) * self.time, self.buffer + further, self.scv)
