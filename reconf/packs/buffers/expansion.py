"""The generalized expansion method: the throughput and the blocking of a network, for the search.

A holding node in front of each station takes the jobs that find it full. The station and its holding node are one
M/G/1/K queue, whose offered rate is such that no job is lost between stations. Time spent in the holding node adds to
the feeder's service time, in mean and in variance. Sweeps down the network for the rates, and back up for the
times, find the fixed point.
"""

import math

import numpy as np

from reconf.native import Bundle, Floats, Ints, floats, kernel
from reconf.packs.buffers.network import Network

MOST_SWEEPS = 500


class Expansion(Bundle):
    order: Ints
    arrival_rate: Floats
    scv: Floats
    holding_places: Floats
    # The routes from station j are those from first_route[j] up to first_route[j + 1].
    first_route: Ints
    target: Ints
    share: Floats
    tolerance: float

    buffer: Floats
    rate: Floats

    throughput: float
    service: Floats  # the mean service time, with the time spent blocked
    variability: Floats  # the scv of that time
    inflow: Floats  # from other stations
    concentration: Floats  # the sum of the squares of the feeders' shares in the inflow
    offered: Floats  # the rate at which the feeders send while none of them is held
    delay: Floats  # the mean time in the holding node, over all the jobs from other stations
    lost: Floats  # the share of the arrivals from outside


def new_expansion(network: Network, tolerance: float) -> Expansion:
    routes = [route for routes in network.routes_out for route in routes]
    scratch = ("buffer", "rate", "service", "variability", "inflow", "concentration", "offered", "delay", "lost")
    return Expansion(
        order=np.array(network.order),
        arrival_rate=np.array(network.arrival_rates),
        scv=np.array(network.scvs),
        holding_places=np.array(network.holding_places),
        first_route=np.cumsum([0, *map(len, network.routes_out)]),
        target=np.array([route.target for route in routes]),
        share=np.array([route.share for route in routes]),
        tolerance=tolerance,
        throughput=0.0,
        **{name: floats(len(network.order)) for name in scratch},
    )


@kernel(inline=True)
def chance_full(load: float, places: float, scv: float) -> float:
    """The two-moment formula, which is that of M/M/1/K with the waiting room rescaled by the variability."""
    room = 1.0 + 2.0 * (places - 1.0) / (2.0 + math.sqrt(min(load, 1.0)) * (scv - 1.0))
    slope = math.log(load)
    if abs(slope) * room < 0.01:  # both differences below would lose their digits
        ratio = math.expm1(slope) / math.expm1((room + 1.0) * slope) if slope != 0.0 else 1.0 / (room + 1.0)
        return math.exp(room * slope) * ratio
    power = math.exp(-room * abs(slope))  # at most 1, so that no buffer is too large
    if load < 1.0:
        return power * (1.0 - load) / (1.0 - power * load)
    return (load - 1.0) / (load - power)


@kernel
def expand(network: Expansion) -> None:
    """Works out the design in `buffer` and `rate`."""
    for station in range(len(network.order)):
        network.service[station], network.variability[station] = 1.0 / network.rate[station], network.scv[station]
        network.delay[station] = network.offered[station] = 0.0
    before = 0.0
    for _ in range(MOST_SWEEPS):
        _sweep_down(network)
        change = _sweep_up(network)
        # The changes shrink by a steady factor, which tells how large the next would be.
        if change * change <= network.tolerance * max(change, before):
            break
        before = change
    network.throughput = 0.0
    for station in range(len(network.order)):
        network.throughput += network.arrival_rate[station] * (1.0 - network.lost[station])


@kernel(inline=True)
def _overflow(network: Expansion, station: int) -> float:
    """The part of the rate on offer that finds the station and its holding node full."""
    total = network.offered[station] + network.arrival_rate[station]
    places = network.buffer[station] + network.holding_places[station]
    return total * chance_full(total * network.service[station], places, network.variability[station])


@kernel(inline=True)
def _sweep_down(network: Expansion) -> None:
    for station in range(len(network.order)):
        network.inflow[station] = network.concentration[station] = 0.0
    for place in range(len(network.order)):
        station = network.order[place]
        inflow = network.inflow[station]
        if inflow > 0.0:
            network.concentration[station] /= inflow * inflow
            flowing = 1.0 - inflow * network.concentration[station] * network.delay[station]
            network.offered[station] = inflow / max(flowing, 1e-9)
        first, last = network.first_route[station], network.first_route[station + 1]
        if first < last:
            served = network.offered[station] + network.arrival_rate[station] - _overflow(network, station)
            for route in range(first, last):
                flow = served * network.share[route]
                network.inflow[network.target[route]] += flow
                network.concentration[network.target[route]] += flow * flow


@kernel(inline=True)
def _sweep_up(network: Expansion) -> float:
    """Gives the largest change in a delay, relative to the station's service time."""
    change = 0.0
    for place in range(len(network.order) - 1, -1, -1):
        station = network.order[place]
        service = _lengthen_service(network, station)
        overflow, offered, outside = (
            _overflow(network, station),
            network.offered[station],
            network.arrival_rate[station],
        )
        if outside > 0.0:
            # Arrivals from outside are turned away from a full station, and feeders only from a full holding node.
            stopped = offered * service / (1.0 + offered * service)
            network.lost[station] = min(1.0, overflow / (outside + stopped * offered))
            overflow -= outside * network.lost[station]
        if offered > 0.0:
            delay = overflow / (max(offered - overflow, 1e-9 * offered) * offered * network.concentration[station])
            change = max(change, abs(delay - network.delay[station]) / service)
            network.delay[station] = delay
    return change


@kernel(inline=True)
def _lengthen_service(network: Expansion, station: int) -> float:
    """Adds the time spent blocked, and its variance: a rare block by a slow station stops a fast one for long."""
    work, blocked, square = 1.0 / network.rate[station], 0.0, 0.0
    for route in range(network.first_route[station], network.first_route[station + 1]):
        target = network.target[route]
        delay = network.share[route] * network.delay[target]
        blocked += delay
        # What is left of a gamma-distributed service has this ratio of its second moment to its first.
        square += delay * network.service[target] * (2.0 + 4.0 * network.variability[target]) / 3.0
    service = network.service[station] = work + blocked
    variance = network.scv[station] * work * work + max(0.0, square - blocked * blocked)
    network.variability[station] = variance / (service * service)
    return service


@kernel
def blocking(network: Expansion, station: int) -> float:
    """After `expand`: the share of the jobs that come to the station and find it full."""
    offered, outside, inflow = network.offered[station], network.arrival_rate[station], network.inflow[station]
    if offered == 0.0:
        return network.lost[station]
    service = network.service[station]
    full = chance_full((offered + outside) * service, network.buffer[station], network.variability[station])
    # At a merge, a job may also come while another feeder is held.
    behind = full * max(0.0, network.holding_places[station] - 1.0) * offered * service
    return (inflow * (full + behind) / (1.0 + behind) + outside * network.lost[station]) / (inflow + outside)
