"""The routes being changed, with what is known of each stop on them."""

from __future__ import annotations

import math

import numpy as np

from reconf.engines.routes.network import NEVER, Network, setup_time, wrapup_time
from reconf.engines.routes.subset import Subset, exclude, include, subset
from reconf.native import ABSENT, Bundle, Floats, Ints, Routine, floats, ints, kernel, view
from reconf.schedule.rules import hook_value, tabled_value


class Routes(Bundle):
    """Each vehicle's route is a ring through its depot. All by node."""

    next: Ints
    reloaded: Ints
    setup: Floats
    wrapup: Floats


class Plan(Bundle):
    network: Network
    light: bool  # whether linking a stop keeps up all that the screen reads, so that checks can wait
    routes: Routes
    previous: Ints
    vehicle: Ints  # by stop, or -1

    # By stop, for its vehicle or the one that it is being tried on.
    duration: Floats
    opens: Floats  # these two bound its start
    closes: Floats
    demand: Floats  # by stop × dimensions + dimension

    # By node, from `check` and `prepare`. A depot *ends* as its shift begins, and *starts* as the route is complete.
    place: Ints  # from 1
    start: Floats
    end: Floats
    latest: Floats  # the last start that keeps the rest of the route on time, ignoring all irregularities
    floor: Floats  # how far longest lags have pushed it
    carried: Floats  # by node × dimensions + dimension: the load since the last reload, with its own
    rise: Floats  # likewise: the most that the load grows from just before it until the next reload

    # By vehicle.
    count: Ints
    aboard: Floats  # by vehicle × dimensions + dimension: the sum of the loads
    travel: Floats
    work: Floats
    strain: Ints  # how many rules its pinned stops break among themselves

    used: Subset
    idle: Ints  # the vehicles by kind. The empty ones of kind k are from `idle_first[k]` up to `idle_stop[k]`
    idle_first: Ints
    idle_stop: Ints
    idle_place: Ints

    touched: Subset  # the vehicles changed in this trial
    unpriced: Subset
    pool: Subset  # the stops that this trial has taken out or may put in

    # For irregular networks, so that others need not compile them.
    time_irregular: Routine = ABSENT
    fits_irregular: Routine = ABSENT
    arrival: float = 0.0
    hopeful: bool = False  # whether ample slack is proof enough, because every place is then tried for real


def empty_routes(network: Network) -> Routes:
    nodes = network.stops + network.vehicles
    return Routes(next=np.arange(nodes), reloaded=ints(nodes), setup=floats(nodes), wrapup=floats(nodes))


def empty_plan(network: Network) -> Plan:
    stops, vehicles, dimensions = network.stops, network.vehicles, network.dimensions
    nodes = stops + vehicles
    idle = np.argsort(view(network.kind), kind="stable")
    sizes = np.bincount(view(network.kind))
    return Plan(
        network=network,
        light=not (network.timed or network.trips or network.related),
        routes=empty_routes(network),
        previous=np.arange(nodes),
        vehicle=ints(stops, -1),
        duration=floats(stops),
        opens=floats(stops),
        closes=floats(stops),
        demand=floats(stops * dimensions),
        place=ints(nodes),
        start=floats(nodes, network.start_time),
        end=np.concatenate([floats(stops, -NEVER), view(network.leave)]),
        latest=np.concatenate([floats(stops, NEVER), view(network.back)]),
        floor=floats(stops),
        carried=floats(nodes * dimensions),
        rise=floats(nodes * dimensions),
        count=ints(vehicles),
        aboard=floats(vehicles * dimensions),
        travel=floats(vehicles),
        work=floats(vehicles),
        strain=ints(vehicles),
        used=subset(vehicles),
        idle=idle,
        idle_first=np.cumsum(sizes) - sizes,
        idle_stop=np.cumsum(sizes),
        idle_place=np.argsort(idle),
        touched=subset(vehicles),
        unpriced=subset(vehicles),
        pool=subset(stops),
    )


@kernel
def look_up(plan: Plan, stop: int, vehicle: int) -> None:
    """Notes a stop's duration, window and load on a vehicle."""
    network = plan.network
    duration = hook_value(network.duration, stop, -1, vehicle)
    opens = max(-NEVER, hook_value(network.release, stop, -1, vehicle))
    closes = min(NEVER, hook_value(network.latest_start, stop, -1, vehicle))
    closes = min(closes, hook_value(network.deadline, stop, -1, vehicle) - duration)
    if network.barred.given:
        spans, which = network.barred_spans, int(tabled_value(network.barred, stop, -1, vehicle))
        first, last = spans.first[which], spans.stop[which] - 1
        if first <= last and spans.start[first] < network.start_time:
            opens = max(opens, spans.end[first])
        if first <= last and spans.end[last] >= network.end_time:
            closes = min(closes, spans.start[last] - duration)
    locked = network.locked_start[stop]
    if network.pinned[stop]:
        opens = closes = locked
    elif not math.isnan(locked):
        opens, closes = max(opens, locked), min(closes, locked)
    plan.duration[stop], plan.opens[stop], plan.closes[stop] = duration, opens, closes
    for d in range(network.dimensions):
        plan.demand[stop * network.dimensions + d] = tabled_value(network.load, stop, d, vehicle)


@kernel(inline=True)
def settle(plan: Plan, stop: int, vehicle: int) -> None:
    if not plan.network.uniform:
        look_up(plan, stop, vehicle)


@kernel
def connect(plan: Plan, before: int, after: int, vehicle: int) -> None:
    routes = plan.routes
    routes.next[before], plan.previous[after] = after, before
    if before >= plan.network.stops or after >= plan.network.stops:
        routes.reloaded[after] = 0
    routes.wrapup[before] = wrapup_time(plan.network, before, after, vehicle)
    routes.setup[after] = setup_time(plan.network, before, after, vehicle, routes.reloaded[after])


@kernel
def set_count(plan: Plan, vehicle: int, count: int) -> None:
    was = plan.count[vehicle]
    plan.count[vehicle] = count
    if (was == 0) == (count == 0):
        return
    kind = plan.network.kind[vehicle]
    if count:
        include(plan.used, vehicle)
        plan.idle_stop[kind] -= 1
        edge = plan.idle_stop[kind]
    else:
        exclude(plan.used, vehicle)
        edge = plan.idle_stop[kind]
        plan.idle_stop[kind] += 1
    place, other = plan.idle_place[vehicle], plan.idle[edge]
    plan.idle[place], plan.idle_place[other] = other, place
    plan.idle[edge], plan.idle_place[vehicle] = vehicle, edge


@kernel
def link(plan: Plan, stop: int, before: int, vehicle: int) -> None:
    """Puts a stop after a node."""
    after = plan.routes.next[before]
    settle(plan, stop, vehicle)
    connect(plan, before, stop, vehicle)
    connect(plan, stop, after, vehicle)
    plan.vehicle[stop] = vehicle
    dimensions = plan.network.dimensions
    for d in range(dimensions):
        plan.aboard[vehicle * dimensions + d] += plan.demand[stop * dimensions + d]
    set_count(plan, vehicle, plan.count[vehicle] + 1)
    include(plan.touched, vehicle)
    include(plan.unpriced, vehicle)


@kernel
def unlink(plan: Plan, stop: int) -> None:
    """Takes a stop off its route, which must then be checked. The next stop inherits its reload."""
    routes, vehicle = plan.routes, plan.vehicle[stop]
    after = routes.next[stop]
    routes.reloaded[after] |= routes.reloaded[stop]
    routes.reloaded[stop] = 0
    connect(plan, plan.previous[stop], after, vehicle)
    plan.vehicle[stop] = -1
    set_count(plan, vehicle, plan.count[vehicle] - 1)
    include(plan.touched, vehicle)
    include(plan.unpriced, vehicle)


@kernel
def evict(plan: Plan, stop: int) -> None:
    """Moves a stop, and the rest of its group, to the pool."""
    unlink(plan, stop)
    include(plan.pool, stop)
    group = plan.network.group
    for k in range(group.first[stop], group.stop[stop]):
        mate = group.items[k]
        include(plan.pool, mate)
        if plan.vehicle[mate] >= 0:
            unlink(plan, mate)


@kernel
def copy_route(source: Routes, target: Routes, depot: int) -> None:
    node = depot
    while True:
        after = source.next[node]
        target.next[node], target.reloaded[node] = after, source.reloaded[node]
        target.setup[node], target.wrapup[node] = source.setup[node], source.wrapup[node]
        if after == depot:
            break
        node = after


@kernel
def reinstate(plan: Plan, source: Routes, vehicle: int) -> None:
    """Gives a vehicle the route that it has elsewhere. The stops that it loses are the caller's to see to."""
    depot = plan.network.stops + vehicle
    copy_route(source, plan.routes, depot)
    count, before, stop = 0, depot, source.next[depot]
    while stop != depot:
        plan.previous[stop], plan.vehicle[stop] = before, vehicle
        settle(plan, stop, vehicle)
        count, before, stop = count + 1, stop, source.next[stop]
    plan.previous[depot] = before
    set_count(plan, vehicle, count)
