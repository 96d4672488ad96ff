"""Puts the pool's stops back one by one, each where it costs least."""

from __future__ import annotations

from reconf.engines.routes.candidates import scout_fleet, scout_vehicle
from reconf.engines.routes.insertion import Inserter, insert_best, refresh
from reconf.engines.routes.ledger import prize
from reconf.engines.routes.network import OPTIONAL, Network, leg
from reconf.engines.routes.plan import Plan, evict
from reconf.engines.routes.subset import include
from reconf.native import ABSENT, Bundle, Floats, Ints, Random, Routine, below, chance, kernel, uniform
from reconf.schedule.rules import INF, PROMISED


class Recreation(Bundle):
    network: Network
    plan: Plan
    inserter: Inserter
    random: Random
    insert: Routine = ABSENT  # half of the search, so that two processors can share the compiling
    queue: Ints
    key: Floats  # by stop
    members: Ints  # of the group being inserted
    bold: int = (
        0  # how many more optional stops go in whatever they cost, for a cluster may pay where one stop does not
    )
    fresh: bool = False  # whether the next stop starts a route, for the same reason


@kernel
def recreate(recreation: Recreation, fresh: float, boldest: int) -> None:
    """`fresh` is the chance of starting a route, and `boldest` the most stops to serve at a loss."""
    plan, random = recreation.plan, recreation.random
    recreation.bold = below(random, boldest + 1)
    recreation.fresh = chance(random, fresh)
    count = plan.pool.size
    _line_up(recreation)
    for k in range(count):
        if plan.vehicle[recreation.queue[k]] < 0:
            recreation.insert(recreation.queue[k])
    if recreation.network.related:
        drop_dependants(recreation)


@kernel
def _line_up(recreation: Recreation) -> None:
    """Sorts the pool by priority, and then in one of several orders."""
    plan, queue, key, priority = recreation.plan, recreation.queue, recreation.key, recreation.network.priority
    order = below(recreation.random, 17 if recreation.network.timed else 11)
    for k in range(plan.pool.size):
        stop = plan.pool.items[k]
        key[stop] = _key(recreation, stop, order)
        place = k
        while place > 0:
            other = queue[place - 1]
            if priority[other] < priority[stop] or (priority[other] == priority[stop] and key[other] <= key[stop]):
                break
            queue[place] = other
            place -= 1
        queue[place] = stop


@kernel
def _key(recreation: Recreation, stop: int, order: int) -> float:
    network, plan = recreation.network, recreation.plan
    key, first = 0.0, network.capable.first[stop]
    if order < 4:
        if network.priority[stop] == OPTIONAL and order < 2:
            key = -prize(recreation.inserter.ledger, stop)
    elif order < 8:
        if network.dimensions:
            key = -abs(plan.demand[stop * network.dimensions + order % network.dimensions])
    elif order < 11:
        if first < network.capable.stop[stop]:
            vehicle = network.capable.items[first]
            key = leg(network, network.stops + vehicle, stop, vehicle, 0) * (1.0 if order == 10 else -1.0)
    else:
        closes = min(plan.closes[stop], recreation.inserter.ledger.prices.due[stop])
        key = closes - plan.opens[stop] if order < 13 else plan.opens[stop] if order < 15 else -closes
    return key + (abs(key) + 1.0) * 1e-9 * uniform(recreation.random)


@kernel
def insert(recreation: Recreation, stop: int) -> None:
    """Inserts a stop with the rest of its group, or none of them."""
    network, plan, group, members = recreation.network, recreation.plan, recreation.network.group, recreation.members
    size = group.stop[stop] - group.first[stop]
    if size == 0:
        _place(recreation, stop, -1, -1)
        return
    for k in range(size):
        member = group.items[group.first[stop] + k]
        include(plan.pool, member)
        place = below(recreation.random, k + 1)
        members[k] = members[place]
        members[place] = member
    if size == 2 and not network.reload.given:
        swapped = _is_linked(network, members[1], members[0])
        _place(recreation, members[int(swapped)], members[1 - int(swapped)], -1)
    elif network.priority[stop] != OPTIONAL or chance(recreation.random, 0.6):
        _place_in_turn(recreation, size)


@kernel
def _is_linked(network: Network, before: int, stop: int) -> bool:
    linked = False
    for k in range(network.links_in.first[stop], network.links_in.stop[stop]):
        linked = linked or network.link_before[network.links_in.items[k]] == before
    return linked


@kernel
def _place_in_turn(recreation: Recreation, size: int) -> None:
    """The first member chooses the vehicle. Those that unload go first, to make room for those that load."""
    plan, members, dimensions = recreation.plan, recreation.members, recreation.network.dimensions
    for attempt in range(2):
        leader = -1
        for k in range(2 * size):
            stop = members[k % size]
            if plan.vehicle[stop] >= 0 or (k < size and dimensions and plan.demand[stop * dimensions] >= 0.0):
                continue
            recreation.bold += int(recreation.network.priority[stop] == OPTIONAL)
            vehicle = plan.vehicle[leader] if leader >= 0 else -1
            if not _place(recreation, stop, -1, vehicle):
                if leader < 0:
                    return
                evict(plan, leader)
                refresh(recreation.inserter.ledger, vehicle)
                break
            leader = stop
        if plan.vehicle[leader] >= 0:
            return
        recreation.fresh = attempt == 0


@kernel
def _place(recreation: Recreation, stop: int, mate: int, vehicle: int) -> bool:
    """Places a stop, or a pair, on a given vehicle or on any."""
    inserter, plan = recreation.inserter, recreation.plan
    scout, shortlist, ledger = inserter.scout, inserter.shortlist, inserter.ledger
    scout.stop, scout.mate, scout.rim = stop, mate, -1
    shortlist.size, shortlist.bar, inserter.ceiling = 0, INF, INF
    if recreation.network.priority[stop] == OPTIONAL:
        if recreation.bold:
            recreation.bold -= 1
        else:
            inserter.ceiling = prize(ledger, stop) + (prize(ledger, mate) if mate >= 0 else 0.0)
            if ledger.prices.bounded or inserter.hasty:
                shortlist.bar = inserter.ceiling
    anywhere = vehicle < 0
    if anywhere and recreation.fresh and plan.used.size < scout.fleet_limit:
        kind = below(recreation.random, len(plan.idle_first))
        if plan.idle_stop[kind] > plan.idle_first[kind]:
            vehicle = plan.idle[plan.idle_first[kind]]
    recreation.fresh = False
    if vehicle >= 0:
        scout_vehicle(scout, vehicle, True)
    if anywhere and shortlist.size == 0:
        scout_fleet(scout)
    return insert_best(inserter)


@kernel
def drop_dependants(recreation: Recreation) -> None:
    """Evicts every stop that follows one that is left out."""
    network, plan = recreation.network, recreation.plan
    changed = True
    while changed:
        changed, k = False, 0
        while k < plan.pool.size:
            stop = plan.pool.items[k]
            links = network.links_out if plan.vehicle[stop] < 0 else network.links_in
            for j in range(links.first[stop], links.stop[stop]):
                link = links.items[j]
                before, dependant = network.link_before[link], network.link_task[link]
                vehicle = plan.vehicle[dependant]
                bound = network.link_kind[link] != PROMISED and not network.pinned[dependant]
                if bound and vehicle >= 0 and plan.vehicle[before] < 0:
                    evict(plan, dependant)
                    refresh(recreation.inserter.ledger, vehicle)
                    changed = True
            k += 1
