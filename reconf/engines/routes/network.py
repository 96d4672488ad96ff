"""The stops and vehicles of a routing problem, with its hard rules."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.native import ABSENT, Bundle, Floats, Ints, floats, ints, kernel
from reconf.schedule.rules import INF, Hook, Lists, Spans, hook_value

if TYPE_CHECKING:
    from numpy.typing import NDArray

NEVER = 1e18  # later than any time, yet earlier than the end of a forbidden leg

LOCKED, REQUIRED, OPTIONAL = range(3)  # priorities
FREE, PINNED, STARTED = range(3)  # a pinned stop has a frozen start and vehicle, and nothing goes before a started one


class Network(Bundle):
    """Fields mean what they do in `Rules`. A *node* is a stop, or `stops + v` for the depot of vehicle v."""

    stops: int
    vehicles: int
    setup: Hook
    wrapup: Hook
    reload: Hook
    wraps_between: bool  # whether `wrapup` is more than the way home
    capable: Lists
    kind: Ints  # by vehicle, from 0: empty vehicles of one kind are interchangeable
    uniform: bool  # whether a stop's duration, window and load are the same on every vehicle
    priority: Ints

    timed: bool  # whether times matter at all
    irregular: bool  # whether they take more than one window for each stop and one shift for each vehicle
    start_time: float
    end_time: float
    leave: Floats  # by vehicle: its shift
    back: Floats
    closed: Spans
    duration: Hook
    release: Hook
    latest_start: Hook
    deadline: Hook
    barred: Hook  # tabled
    barred_spans: Spans
    pausable: Ints
    locked_start: Floats
    pinned: Ints

    dimensions: int
    load: Hook
    capacity: Floats
    trips: bool  # whether the load can fall along a route, by reloads or negative loads

    related: bool  # whether there are links, or stops to keep apart
    link_before: Ints
    link_task: Ints
    link_kind: Ints  # every kind orders two stops that share a vehicle, and does nothing to the times of others
    links_in: Lists
    links_out: Lists
    lag: Hook  # tabled
    max_lag: Hook
    grouped: bool
    group: Lists  # stops that share a vehicle and are served all or none
    apart: Lists

    neighbours: Ints  # by stop × width + k, nearest first
    width: int
    sweep: Ints  # the stops in the order of their first insertion


def constant_hook(value: float, stops: int, vehicles: int, others: int = 0) -> Hook:
    return Hook(
        given=False,
        tabled=True,
        reads_schedule=False,
        default=value,
        values=[value],
        by_task=ints(stops),
        by_other=ints(max(stops, others) + 1),
        by_resource=ints(vehicles),
        routine=ABSENT,
    )


def table_hook(table: NDArray[np.float64], vehicles: int) -> Hook:
    """From a row for each stop, whose first column is for no other."""
    stops, width = table.shape
    hook = constant_hook(0.0, stops, vehicles)
    return hook.replace(given=True, values=table, by_task=np.arange(stops) * width, by_other=np.arange(width))


def open_network(stops: int, vehicles: int) -> Network:
    """Equal vehicles and required stops, with no travel, rules or neighbours: `replace` adds those."""
    zero, never = constant_hook(0.0, stops, vehicles), constant_hook(INF, stops, vehicles)
    nothing = Lists(first=ints(stops), stop=ints(stops), items=ints(0))
    always = Spans(first=ints(vehicles), stop=ints(vehicles), start=floats(0), end=floats(0))
    return Network(
        stops=stops,
        vehicles=vehicles,
        setup=zero,
        wrapup=zero,
        reload=never,
        wraps_between=False,
        capable=Lists(first=ints(stops), stop=ints(stops, vehicles), items=np.arange(vehicles)),
        kind=ints(vehicles),
        uniform=True,
        priority=ints(stops, REQUIRED),
        timed=False,
        irregular=False,
        start_time=0.0,
        end_time=INF,
        leave=floats(vehicles),
        back=floats(vehicles, NEVER),
        closed=always,
        duration=zero,
        release=constant_hook(-INF, stops, vehicles),
        latest_start=never,
        deadline=never,
        barred=zero,
        barred_spans=always,
        pausable=ints(stops),
        locked_start=floats(stops, np.nan),
        pinned=ints(stops),
        dimensions=0,
        load=zero,
        capacity=floats(0),
        trips=False,
        related=False,
        link_before=ints(0),
        link_task=ints(0),
        link_kind=ints(0),
        links_in=nothing,
        links_out=nothing,
        lag=zero,
        max_lag=never,
        grouped=False,
        group=nothing,
        apart=nothing,
        neighbours=ints(0),
        width=0,
        sweep=np.arange(stops),
    )


@kernel(inline=True)
def setup_time(network: Network, before: int, node: int, vehicle: int, reloaded: int) -> float:
    if node >= network.stops:
        return 0.0
    if reloaded:
        return hook_value(network.reload, node, before, vehicle)
    return hook_value(network.setup, node, before if before < network.stops else -1, vehicle)


@kernel(inline=True)
def wrapup_time(network: Network, node: int, after: int, vehicle: int) -> float:
    if node >= network.stops or (after < network.stops and not network.wraps_between):
        return 0.0
    return hook_value(network.wrapup, node, after if after < network.stops else -1, vehicle)


@kernel(inline=True)
def leg(network: Network, before: int, after: int, vehicle: int, reloaded: int) -> float:
    return wrapup_time(network, before, after, vehicle) + setup_time(network, before, after, vehicle, reloaded)


@kernel
def can_serve(network: Network, stop: int, vehicle: int) -> bool:
    capable = network.capable
    low, high = capable.first[stop], capable.stop[stop]
    if high - low == network.vehicles:
        return True
    while low < high:
        middle = (low + high) >> 1
        if capable.items[middle] < vehicle:
            low = middle + 1
        else:
            high = middle
    return low < capable.stop[stop] and capable.items[low] == vehicle
