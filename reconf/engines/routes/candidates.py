"""Chooses the routes on which to look for a stop's place, and draws up its shortlist."""

from __future__ import annotations

from reconf.engines.routes.estimates import service_cost
from reconf.engines.routes.network import can_serve, setup_time
from reconf.engines.routes.plan import settle
from reconf.engines.routes.positions import Screen, screen_stop
from reconf.engines.routes.subset import Subset, clear, holds, include
from reconf.native import ABSENT, Bundle, Routine, below, kernel
from reconf.schedule.rules import INF, SLACK

NEAR = 36  # the routes of this many neighbours are always screened,
FEW = 6  # and so are all routes if there are no more than these,
OTHERS = 128  # or else this many more if the stop fits none of them
KINDS = 24  # the most empty vehicles screened, unless the stop fits nowhere else
LONG = 100  # a longer route is screened only beside the neighbours, unless the stop fits nowhere else


class Scout(Bundle):
    screen: Screen
    stop: int = 0
    mate: int = -1  # the second stop of a pair
    rim: int = -1  # the furthest of its neighbours that are marked as near, if any are
    fleet_limit: int  # the most vehicles in use
    seen: Subset  # vehicles
    chain: Subset  # stops, while following links
    screen_pair: Routine = ABSENT


@kernel
def scout_fleet(scout: Scout) -> None:
    screen, stop = scout.screen, scout.stop
    network, plan, shortlist = screen.network, screen.plan, screen.shortlist
    capable = network.capable
    clear(scout.seen)
    for k in range(stop * network.width, stop * network.width + min(NEAR, network.width)):
        scout.rim = network.neighbours[k]
        screen.near[scout.rim] = stop
        if plan.vehicle[scout.rim] >= 0:
            include(scout.seen, plan.vehicle[scout.rim])
    if capable.stop[stop] - capable.first[stop] == 1:
        include(scout.seen, capable.items[capable.first[stop]])
    else:
        for k in range(min(FEW, plan.touched.size)):
            if plan.count[plan.touched.items[k]]:
                include(scout.seen, plan.touched.items[k])
    for k in range(scout.seen.size):
        scout_vehicle(scout, scout.seen.items[k], plan.count[scout.seen.items[k]] <= LONG)
    if shortlist.size == 0 and shortlist.bar == INF:
        for k in range(scout.seen.size):
            if plan.count[scout.seen.items[k]] > LONG:
                scout_vehicle(scout, scout.seen.items[k], True)
    if plan.used.size and (plan.used.size <= FEW or (shortlist.size == 0 and shortlist.bar == INF)):
        offset = below(shortlist.random, plan.used.size)
        for k in range(offset, offset + min(OTHERS, plan.used.size)):
            vehicle = plan.used.items[k if k < plan.used.size else k - plan.used.size]
            if not holds(scout.seen, vehicle):
                scout_vehicle(scout, vehicle, plan.count[vehicle] <= LONG or shortlist.size == 0)
    if plan.used.size < scout.fleet_limit:
        _scout_idle(scout)


@kernel
def _scout_idle(scout: Scout) -> None:
    plan, shortlist = scout.screen.plan, scout.screen.shortlist
    kinds, screened = len(plan.idle_first), 0
    offset = below(shortlist.random, kinds)
    for k in range(offset, offset + kinds):
        kind = k if k < kinds else k - kinds
        idle = plan.idle_stop[kind] - plan.idle_first[kind]
        if idle:
            vehicle = plan.idle[plan.idle_first[kind] + below(shortlist.random, idle)]
            if not holds(scout.seen, vehicle):
                scout_vehicle(scout, vehicle, True)
            screened += 1
            if screened >= KINDS and (shortlist.size or shortlist.bar < INF):
                break


@kernel(inline=True)
def scout_vehicle(scout: Scout, vehicle: int, throughout: bool) -> None:
    """Most routes are simply full, so that test comes first."""
    network, plan = scout.screen.network, scout.screen.plan
    if network.uniform and not network.trips and _is_full(scout, vehicle):
        return
    if can_serve(network, scout.stop, vehicle):
        settle(plan, scout.stop, vehicle)
        if scout.mate >= 0:
            settle(plan, scout.mate, vehicle)
        if network.uniform or network.trips or not _is_full(scout, vehicle):
            _screen(scout, vehicle, throughout)


@kernel(inline=True)
def _is_full(scout: Scout, vehicle: int) -> bool:
    plan, dimensions = scout.screen.plan, scout.screen.network.dimensions
    for d in range(dimensions):
        load = plan.aboard[vehicle * dimensions + d] + plan.demand[scout.stop * dimensions + d]
        if scout.mate >= 0:
            load += plan.demand[scout.mate * dimensions + d]
        if load > scout.screen.network.capacity[vehicle * dimensions + d] + SLACK:
            return True
    return False


@kernel
def _screen(scout: Scout, vehicle: int, throughout: bool) -> None:
    screen, stop = scout.screen, scout.stop
    network, plan, ledger = screen.network, screen.plan, screen.ledger
    screen.vehicle, screen.base = vehicle, 0.0 if plan.count[vehicle] else ledger.fixed[vehicle]
    if ledger.waged or ledger.prices.fee.given:
        screen.base += service_cost(ledger, stop, vehicle)
        if scout.mate >= 0:
            screen.base += service_cost(ledger, scout.mate, vehicle)
    for k in range(network.apart.first[stop], network.apart.stop[stop]):
        if plan.vehicle[network.apart.items[k]] == vehicle:
            return
    depot = network.stops + vehicle
    marked = scout.rim >= 0 and plan.count[vehicle] > 2 and can_serve(network, scout.rim, vehicle)
    screen.radius = setup_time(network, scout.rim, stop, vehicle, 0) if marked else 0.0
    if scout.mate >= 0:
        scout.screen_pair(stop, scout.mate)
    elif network.related:
        before = _nearest_linked(scout, vehicle, True)
        after = _nearest_linked(scout, vehicle, False)
        places = (plan.count[vehicle] + 1 if after == depot else plan.place[after]) - plan.place[before]
        screen_stop(screen, stop, before, places)
    elif throughout or ledger.prices.soft:
        screen_stop(screen, stop, depot, plan.count[vehicle] + 1)
    else:
        screen_stop(screen, stop, depot, 1)
        screen_stop(screen, stop, plan.previous[depot], 1)
        for k in range(stop * network.width, (stop + 1) * network.width):
            if plan.vehicle[network.neighbours[k]] == vehicle:
                screen_stop(screen, stop, plan.previous[network.neighbours[k]], 2)


@kernel
def _nearest_linked(scout: Scout, vehicle: int, earlier: bool) -> int:
    """The last node on a route that must come before the stop, or the first that must come after it.

    Links are followed through stops that are not placed, to leave room for them.
    """
    network, plan, chain = scout.screen.network, scout.screen.plan, scout.chain
    links = network.links_in if earlier else network.links_out
    ends = network.link_before if earlier else network.link_task
    depot = network.stops + vehicle
    found, reached = depot, 0
    clear(chain)
    include(chain, scout.stop)
    while reached < chain.size:
        stop = chain.items[reached]
        reached += 1
        for k in range(links.first[stop], links.stop[stop]):
            other = ends[links.items[k]]
            if plan.vehicle[other] < 0:
                include(chain, other)
            elif plan.vehicle[other] == vehicle and (
                found == depot or (plan.place[other] > plan.place[found]) == earlier
            ):
                found = other
    return found
