"""Quick insertion: where, and which way round, a service that is in no route costs least."""

from math import inf

from reconf.native import Bundle, Ints, Random, below, chance, kernel
from reconf.packs.arc_routing.search.gaps import gap
from reconf.packs.arc_routing.search.plan import Plan, growth, price_of, put_in

SHORT = 24  # a route no longer than this is tried at every place; a longer one only beside the service's neighbours
BLINK = 100  # one place in so many is overlooked
FAR_OFF = 0.01  # how often a large network tries routes that do not pass nearby


class Inserter(Bundle):
    plan: Plan
    random: Random
    large: bool  # whether gaps between far places are too costly to ask for all the time
    round: int = 0
    passes: Ints  # by route: the last round in which it passed nearby
    tried: Ints  # by twin: the last round in which an empty one was tried
    until_blink: int = 1

    detour: float = 0.0  # the best place in the route last quoted
    before: int = 0
    way: int = 0


@kernel
def insert(inserter: Inserter, service: int, only: int, barred: int) -> None:
    """Puts it in the route `only`, or with -1 in the best but `barred`, unless leaving it out costs less."""
    plan, work = inserter.plan, inserter.plan.work
    inserter.round += 1
    start = _mark_passing(inserter, service) if only < 0 else only
    best, chosen, before, way = plan.forfeit, -1, -1, -1
    everywhere = not (inserter.large or plan.has_formula) or chance(inserter.random, FAR_OFF)
    for k in range(2 * work.routes if only < 0 else 1):
        # Routes that pass nearby come first, and then the others.
        if k == work.routes:
            everywhere = everywhere or chosen < 0 or plan.load[chosen] + work.demand[service] > work.capacity[chosen]
        route = start + k
        while route >= work.routes:
            route -= work.routes
        near = only >= 0 or inserter.passes[route] == inserter.round
        if near != (k < work.routes) or route == barred:
            continue
        if plan.size[route] == 0:
            if inserter.tried[work.twin[route]] == inserter.round:
                continue
            inserter.tried[work.twin[route]] = inserter.round
        elif not (near or everywhere):
            continue
        beyond = plan.load[route] + work.demand[service] - work.capacity[route]
        extra = plan.penalty * max(0.0, min(beyond, work.demand[service]))
        if extra >= best and not plan.has_formula:
            continue
        _quote(inserter, service, route, near)
        if inserter.detour < inf:
            extra += _surcharge(plan, service, route, inserter.detour)
            if extra < best:
                best, chosen, before, way = extra, route, inserter.before, inserter.way
    if chosen >= 0:
        put_in(plan, way, chosen, before)


@kernel
def _mark_passing(inserter: Inserter, service: int) -> int:
    """Gives the route that passes nearest."""
    plan, work, nearest = inserter.plan, inserter.plan.work, -1
    for k in range(service * work.nearby_width, (service + 1) * work.nearby_width):
        route = plan.route[work.nearby[k]] if work.nearby[k] >= 0 else -1
        if route >= 0:
            inserter.passes[route] = inserter.round
            nearest = route if nearest < 0 else nearest
    return max(nearest, 0)


@kernel
def _surcharge(plan: Plan, service: int, route: int, detour: float) -> float:
    if not plan.has_formula:
        return detour if plan.size[route] else detour + plan.work.trip_cost[route]
    length, load, links, degrees = plan.length[route], plan.load[route], plan.links[route], plan.degrees[route]
    now = price_of(plan, route, length, load, links, degrees) if plan.size[route] else 0.0
    more_links, more_degrees = growth(plan, service, route)
    load += plan.work.demand[service]
    then = price_of(plan, route, length + detour, load, links + more_links, degrees + more_degrees)
    return inf if then == inf else detour if now == inf else then - now


@kernel
def _quote(inserter: Inserter, service: int, route: int, near: bool) -> None:
    plan, work, head = inserter.plan, inserter.plan.work, inserter.plan.head[route]
    inserter.detour = inf
    if head < 0:
        for way in range(work.first_way[service], work.first_way[service + 1]):
            detour = work.serving[work.rates[route] + way] + gap(plan.gaps, way, way)
            if detour < inserter.detour:
                inserter.detour, inserter.before, inserter.way = detour, -1, way
        return
    if plan.size[route] <= (SHORT if near and not inserter.large else 1):
        before = head
        for _ in range(plan.size[route] + int(work.depot[route] >= 0)):
            _try_after(inserter, service, route, before)
            before = plan.after[before]
        return
    left = SHORT // 2 if near else 0
    for k in range(service * work.nearby_width, (service + 1) * work.nearby_width):
        other = work.nearby[k]
        if other < 0 or left == 0:
            break
        if plan.route[other] == route:
            _try_after(inserter, service, route, other)
            _try_after(inserter, service, route, plan.before[other])
            left -= 1
    if inserter.detour == inf or not inserter.large:
        _try_after(inserter, service, route, head)
        _try_after(inserter, service, route, plan.before[head])


@kernel
def _try_after(inserter: Inserter, service: int, route: int, before: int) -> None:
    plan, work = inserter.plan, inserter.plan.work
    inserter.until_blink -= 1
    if inserter.until_blink == 0:
        inserter.until_blink = 1 + below(inserter.random, 2 * BLINK)
        return
    one, other, rates, leg = plan.way[before], plan.way[plan.after[before]], work.rates[route], plan.leg[before]
    for way in range(work.first_way[service], work.first_way[service + 1]):
        detour = gap(plan.gaps, one, way) + work.serving[rates + way] + gap(plan.gaps, way, other) - leg
        if detour < inserter.detour:
            inserter.detour, inserter.before, inserter.way = detour, before, way
