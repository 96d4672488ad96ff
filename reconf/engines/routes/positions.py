"""Screens the places on one route where a stop, or a pair of stops, could go."""

from __future__ import annotations

from reconf.engines.routes.estimates import delay_cost, detour_toll, own_fine
from reconf.engines.routes.ledger import Ledger
from reconf.engines.routes.network import Network, leg
from reconf.engines.routes.plan import Plan
from reconf.engines.routes.shortlist import Shortlist, enter
from reconf.native import Bundle, Ints, kernel
from reconf.schedule.rules import SLACK


class Screen(Bundle):
    """The vehicle being screened. Its stops have been settled on it."""

    network: Network
    plan: Plan
    ledger: Ledger
    shortlist: Shortlist
    decisive: bool  # whether a single stop that passes the screen is sure to pass the check
    vehicle: int = 0
    base: float = 0.0  # what any place on it costs
    near: Ints  # by node: the stop, if it is one of that stop's nearest
    radius: float = 0.0  # the leg from any other is no shorter. This spares most look-ups, which miss the cache


@kernel
def screen_stop(screen: Screen, stop: int, before: int, places: int) -> None:
    """Screens the place after a node, and those that follow."""
    network, plan, routes, vehicle = screen.network, screen.plan, screen.plan.routes, screen.vehicle
    base, rate, tolled = screen.base, screen.ledger.rate[vehicle], screen.ledger.prices.toll_level >= 0
    closes, done = plan.closes[stop] + SLACK, plan.opens[stop] + plan.duration[stop] - SLACK
    for _ in range(places):
        if plan.end[before] > closes:
            break
        after = routes.next[before]
        if plan.latest[after] >= done:
            saved = routes.wrapup[before] + routes.setup[after]
            least = 0.0 if screen.near[before] == stop or before >= network.stops else screen.radius
            if tolled or base + rate * (least - saved) < screen.shortlist.bar:
                arriving = leg(network, before, stop, vehicle, 0)
                if tolled or base + rate * (arriving - saved) < screen.shortlist.bar:
                    _consider(screen, stop, before, arriving, 0)
            if network.reload.given and (least == 0.0 or routes.reloaded[after] or after >= network.stops):
                _consider_reloads(screen, stop, before)
        before = after


@kernel
def _consider_reloads(screen: Screen, stop: int, before: int) -> None:
    network, routes = screen.network, screen.plan.routes
    after = routes.next[before]
    saved = routes.wrapup[before] + routes.setup[after]
    for reloads in range(1, 4):
        possible = (before < network.stops or not reloads & 1) and (after < network.stops or not reloads & 2)
        # A trip of its own is not worth breaking another for.
        if possible and (reloads < 3 or routes.reloaded[after]) and _has_room(screen, stop, before, reloads):
            arriving = leg(network, before, stop, screen.vehicle, reloads & 1)
            least = screen.base + screen.ledger.rate[screen.vehicle] * (arriving - saved)
            if least < screen.shortlist.bar or screen.ledger.prices.toll_level >= 0:
                _consider(screen, stop, before, arriving, reloads)


@kernel(inline=True)
def _consider(screen: Screen, stop: int, before: int, arriving: float, reloads: int) -> None:
    plan, routes, vehicle = screen.plan, screen.plan.routes, screen.vehicle
    after = routes.next[before]
    start = max(plan.end[before] + arriving, plan.opens[stop])
    if start > plan.closes[stop] + SLACK or start + plan.duration[stop] > plan.latest[after] + SLACK:
        return
    leaving = leg(screen.network, stop, after, vehicle, reloads >> 1)
    arrival = start + plan.duration[stop] + leaving
    if arrival > plan.latest[after] + SLACK:
        return
    travel = arriving + leaving - routes.wrapup[before] - routes.setup[after]
    cost = screen.base + screen.ledger.rate[vehicle] * travel
    if screen.ledger.prices.toll_level >= 0:
        cost += detour_toll(screen.ledger, before, stop, after, vehicle)
    if cost < screen.shortlist.bar:
        _examine(screen, stop, before, reloads, cost, start, arrival, travel)


@kernel
def _examine(
    screen: Screen, stop: int, before: int, reloads: int, cost: float, start: float, arrival: float, travel: float
) -> None:
    network, plan, ledger, shortlist = screen.network, screen.plan, screen.ledger, screen.shortlist
    after, delay = plan.routes.next[before], 0.0
    if network.trips and not _has_room(screen, stop, before, reloads):
        return
    if ledger.prices.soft:
        delay = own_fine(ledger, stop, start)
        delay += delay_cost(ledger, screen.vehicle, after, arrival, travel, plan.duration[stop])
        if not cost + delay < shortlist.bar:
            return
    if network.irregular:
        if not plan.fits_irregular(stop, before, reloads):
            return
        if ledger.prices.soft:
            delay = own_fine(ledger, stop, plan.end[stop] - plan.duration[stop])
            delay += delay_cost(ledger, screen.vehicle, after, plan.arrival, travel, plan.duration[stop])
            if not cost + delay < shortlist.bar:
                return
    certain = not ledger.prices.any_judged or (ledger.prices.bounded and delay == 0.0 and not network.irregular)
    enter(shortlist, cost + delay, screen.vehicle, before, reloads, certain)
    if certain and screen.decisive and shortlist.size and shortlist.estimate[0] == cost:
        shortlist.bar = cost


@kernel
def _has_room(screen: Screen, stop: int, before: int, reloads: int) -> bool:
    plan, dimensions = screen.plan, screen.network.dimensions
    after = plan.routes.next[before]
    for d in range(dimensions):
        limit = screen.network.capacity[screen.vehicle * dimensions + d] + SLACK
        load = plan.demand[stop * dimensions + d] + (0.0 if reloads & 1 else plan.carried[before * dimensions + d])
        if load > limit or plan.rise[after * dimensions + d] + (0.0 if reloads & 2 else load) > limit:
            return False
    return True


@kernel
def screen_pair(screen: Screen, first: int, second: int) -> None:
    """Screens every way to serve one stop and then another, without reloads, such as a pickup and its delivery."""
    network, plan, routes, vehicle = screen.network, screen.plan, screen.plan.routes, screen.vehicle
    before = network.stops + vehicle
    for _ in range(plan.count[vehicle] + 1):
        if plan.end[before] > plan.closes[first] + SLACK:
            break
        after = routes.next[before]
        if plan.latest[after] + SLACK >= plan.opens[first] + plan.duration[first]:
            arriving = leg(network, before, first, vehicle, 0)
            start = max(plan.end[before] + arriving, plan.opens[first])
            if start <= plan.closes[first] + SLACK and _can_carry(screen, before, first):
                _screen_second(screen, first, second, before, arriving, start)
        before = after


@kernel
def _screen_second(screen: Screen, first: int, second: int, before: int, arriving: float, start: float) -> None:
    """With the first stop in place, carries its load and its delay down the route."""
    network, plan, routes, ledger = screen.network, screen.plan, screen.plan.routes, screen.ledger
    vehicle, prices, shortlist = screen.vehicle, ledger.prices, screen.shortlist
    node, after, end = first, routes.next[before], start + plan.duration[first]
    gap = leg(network, first, after, vehicle, 0)
    travel = arriving + gap - routes.wrapup[before] - routes.setup[after]
    rate, work = ledger.rate[vehicle], plan.duration[first] + plan.duration[second]
    cost = screen.base + rate * travel + own_fine(ledger, first, start)
    if prices.toll_level >= 0:
        cost += detour_toll(ledger, before, first, after, vehicle)
    while cost < shortlist.bar and end <= plan.closes[second] + SLACK:
        there = leg(network, node, second, vehicle, 0)
        start = max(end + there, plan.opens[second])
        if start <= plan.closes[second] + SLACK:
            onward = leg(network, second, after, vehicle, 0)
            arrival, more = start + plan.duration[second] + onward, there + onward - gap
            if arrival <= plan.latest[after] + SLACK:
                total = cost + rate * more
                if prices.toll_level >= 0:
                    total += detour_toll(ledger, node, second, after, vehicle)
                if prices.soft:
                    total += own_fine(ledger, second, start)
                    total += delay_cost(ledger, vehicle, after, arrival, travel + more, work)
                if total < shortlist.bar and _can_finish(screen, before if node == first else node, first, second):
                    enter(shortlist, total, vehicle, before, node, not prices.any_judged)
        if after >= network.stops:
            break
        start = max(end + gap, plan.opens[after])
        if start > plan.latest[after] + SLACK or not _can_carry(screen, after, first):
            break
        if prices.soft:
            cost += max(0.0, own_fine(ledger, after, start) - own_fine(ledger, after, plan.start[after]))
        node, after, end = after, routes.next[after], start + plan.duration[after]
        gap = routes.wrapup[node] + routes.setup[after]


@kernel(inline=True)
def _can_carry(screen: Screen, node: int, stop: int) -> bool:
    plan, dimensions = screen.plan, screen.network.dimensions
    for d in range(dimensions if screen.network.trips else 0):
        load = plan.carried[node * dimensions + d] + plan.demand[stop * dimensions + d]
        if load > screen.network.capacity[screen.vehicle * dimensions + d] + SLACK:
            return False
    return True


@kernel
def _can_finish(screen: Screen, node: int, first: int, second: int) -> bool:
    """Whether the rest of the route, from a node on, has room for what a pair leaves aboard."""
    plan, dimensions = screen.plan, screen.network.dimensions
    for d in range(dimensions if screen.network.trips else 0):
        load = plan.demand[first * dimensions + d] + plan.demand[second * dimensions + d]
        load += plan.carried[node * dimensions + d] + max(0.0, plan.rise[plan.routes.next[node] * dimensions + d])
        if load > screen.network.capacity[screen.vehicle * dimensions + d] + SLACK:
            return False
    return True
