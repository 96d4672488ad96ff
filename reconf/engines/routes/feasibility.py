"""Checks a route against every hard rule, and prepares it for quick tests of insertions.

A check gives a stop whose removal may help, or -1 if the route is sound. Pinned stops are never blamed: what they break
among themselves is only counted.
"""

from reconf.engines.routes.network import NEVER, STARTED
from reconf.engines.routes.plan import Plan
from reconf.native import kernel
from reconf.schedule.rules import SLACK


@kernel
def check(plan: Plan, vehicle: int) -> int:
    network = plan.network
    plan.strain[vehicle] = 0
    culprit = _check_legs(plan, vehicle)
    if culprit < 0 and network.dimensions:
        culprit = _check_loads(plan, vehicle)
    if culprit < 0 and network.related:
        culprit = _check_relations(plan, vehicle)
    if culprit < 0 and network.timed:
        culprit = int(plan.time_irregular(vehicle)) if network.irregular else _check_times(plan, vehicle)
    return culprit


@kernel
def blame(plan: Plan, vehicle: int, node: int, other: int) -> int:
    """The first of two nodes that can be removed."""
    network = plan.network
    if node < network.stops and not network.pinned[node]:
        return node
    if other < network.stops and not network.pinned[other]:
        return other
    plan.strain[vehicle] += 1
    return -1


@kernel
def _check_legs(plan: Plan, vehicle: int) -> int:
    routes, depot = plan.routes, plan.network.stops + vehicle
    travel, work, place, before = 0.0, 0.0, 0, depot
    while True:
        node = routes.next[before]
        length = routes.wrapup[before] + routes.setup[node]
        if length < NEVER:
            travel += length
        else:
            culprit = blame(plan, vehicle, node, before)
            if culprit >= 0:
                return culprit
        if node == depot:
            break
        place += 1
        plan.place[node] = place
        work += plan.duration[node]
        before = node
    plan.travel[vehicle], plan.work[vehicle] = travel, work
    return -1


@kernel
def _check_loads(plan: Plan, vehicle: int) -> int:
    network, routes = plan.network, plan.routes
    depot, dimensions = network.stops + vehicle, network.dimensions
    for d in range(dimensions):
        limit = network.capacity[vehicle * dimensions + d] + SLACK
        carried, loose, stop = 0.0, depot, routes.next[depot]
        while stop != depot:
            if routes.reloaded[stop]:
                carried, loose = 0.0, depot
            demand = plan.demand[stop * dimensions + d]
            carried += demand
            plan.carried[stop * dimensions + d] = carried
            if demand > 0.0 and not network.pinned[stop]:
                loose = stop
            if carried > limit and blame(plan, vehicle, loose, stop) >= 0:
                return loose if loose != depot else stop
            stop = routes.next[stop]
        plan.aboard[vehicle * dimensions + d] = carried
    return -1


@kernel
def _check_relations(plan: Plan, vehicle: int) -> int:
    network = plan.network
    depot, links, apart = network.stops + vehicle, network.links_in, network.apart
    culprit, stop = -1, plan.routes.next[depot]
    while stop != depot and culprit < 0:
        for k in range(links.first[stop], links.stop[stop]):
            before = network.link_before[links.items[k]]
            if culprit < 0 and plan.vehicle[before] == vehicle and plan.place[before] > plan.place[stop]:
                culprit = blame(plan, vehicle, stop, before)
        for k in range(apart.first[stop], apart.stop[stop]):
            if culprit < 0 and plan.vehicle[apart.items[k]] == vehicle:
                culprit = blame(plan, vehicle, stop, apart.items[k])
        stop = plan.routes.next[stop]
    return culprit


@kernel
def _check_times(plan: Plan, vehicle: int) -> int:
    network, routes = plan.network, plan.routes
    depot, leave = network.stops + vehicle, network.leave[vehicle]
    free, before, stop = network.start_time, depot, routes.next[depot]
    while stop != depot:
        start = max(max(free, leave) + routes.setup[stop], plan.opens[stop])
        if start > plan.closes[stop] + SLACK:
            culprit = blame_lateness(plan, vehicle, stop, before)
            if culprit >= 0:
                return culprit
            start = plan.closes[stop]
        plan.start[stop], plan.end[stop] = start, start + plan.duration[stop]
        free = start + plan.duration[stop] + routes.wrapup[stop]
        before, stop = stop, routes.next[stop]
    plan.start[depot] = free
    return blame(plan, vehicle, before, before) if before != depot and free > network.back[vehicle] + SLACK else -1


@kernel
def blame_lateness(plan: Plan, vehicle: int, stop: int, before: int) -> int:
    """Started work is not late, however early it began, unless something has been put before it."""
    network = plan.network
    if network.pinned[stop] == STARTED and (before >= network.stops or network.pinned[before] == STARTED):
        return -1
    return blame(plan, vehicle, stop, before)


@kernel
def prepare(plan: Plan, vehicle: int) -> None:
    """Works out `latest` and `rise`."""
    network, routes = plan.network, plan.routes
    depot, dimensions = network.stops + vehicle, network.dimensions
    if network.timed:
        limit, stop = network.back[vehicle], plan.previous[depot]
        while stop != depot:
            latest = min(plan.closes[stop], limit - routes.wrapup[stop] - plan.duration[stop])
            if network.pinned[stop]:
                latest = -NEVER if network.pinned[stop] == STARTED else plan.closes[stop]
            plan.latest[stop] = latest
            limit, stop = latest - routes.setup[stop], plan.previous[stop]
    for d in range(dimensions if network.trips else 0):
        ahead, stop = 0.0, plan.previous[depot]
        while stop != depot:
            rise = plan.demand[stop * dimensions + d] + ahead
            plan.rise[stop * dimensions + d] = rise
            ahead = 0.0 if routes.reloaded[stop] else max(0.0, rise)
            stop = plan.previous[stop]
