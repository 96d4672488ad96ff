"""The verifier's figures for a design. It solves the expansion method's equations with code of its own."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reconf.packs.buffers.network import Design, Network

_PRECISION = 1e-12
_MOST_ROUNDS = 5000


@dataclass(frozen=True)
class Figures:
    design: Design
    throughput: float
    blocking: list[float]


def two_moment_blocking(load: float, places: float, scv: float) -> float:
    """The chance that an M/G/1/K queue is full. Above a load of 1, variability counts as it does at 1."""
    spread = 2 + math.sqrt(min(load, 1)) * (scv - 1)
    exponent = 2 * (spread + places - 1) / spread
    if load == 1:
        return 1 / exponent
    decay = -abs(math.log(load))
    likeliest = math.expm1(decay) / math.expm1(exponent * decay)  # the chance of being empty, or above 1 of being full
    return likeliest if load > 1 else likeliest * load ** (exponent - 1)


def figures_of(network: Network, design: Design) -> Figures:
    nodes = [_Node(network, design, station) for station in range(len(network.order))]
    for _ in range(_MOST_ROUNDS):
        before = [node.delay for node in nodes]
        for station in network.order:
            nodes[station].feed([nodes[route.origin].served * route.share for route in network.routes_in[station]])
        for station in reversed(network.order):
            nodes[station].hold_up(sum(nodes[r.target].delay * r.share for r in network.routes_out[station]))
        if all(abs(node.delay - old) <= _PRECISION * node.time for node, old in zip(nodes, before, strict=True)):
            break
    throughput = sum(node.outside * (1 - node.lost) for node in nodes)
    return Figures(design, throughput, [node.blocking() for node in nodes])


class _Node:
    """A station with its holding node."""

    def __init__(self, network: Network, design: Design, station: int) -> None:
        self.outside, self.scv = network.arrival_rates[station], network.scvs[station]
        self.buffer, self.holding = design.buffers[station], network.holding_places[station]
        self.work = self.time = 1 / design.rates[station]
        self.inflow = self.inside = self.squares = self.served = self.delay = self.lost = 0.0

    def feed(self, flows: list[float]) -> None:
        self.inflow = sum(flows)
        if self.inflow:
            self.squares = sum((flow / self.inflow) ** 2 for flow in flows)
            self.inside = 1 / max(1 / self.inflow - self.squares * self.delay, 1e-9 / self.inflow)
        self.served = (self.inside + self.outside) * (1 - self._full(self.holding))

    def hold_up(self, blocked: float) -> None:
        self.time = self.work + blocked
        refused = (self.inside + self.outside) * self._full(self.holding)
        load = self.inside * self.time
        self.lost = min(1.0, refused / (self.outside + self.inside * load / (1 + load))) if self.outside else 0.0
        if self.inside:
            stalled = (refused - self.outside * self.lost) / self.inside
            self.delay = stalled / max(1 - stalled, 1e-9) / self.inside / self.squares

    def blocking(self) -> float:
        free = 1 - self._full(0)
        held = self._full(0) * (1 + max(0, self.holding - 1) * self.inside * self.time)
        return (self.inflow * held / (held + free) + self.outside * self.lost) / (self.inflow + self.outside)

    def _full(self, further: float) -> float:
        return two_moment_blocking((self.inside + self.outside) * self.time, self.buffer + further, self.scv)
