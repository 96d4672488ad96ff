"""A first plan, by path scanning: each route goes on to the nearest service that it has room for."""

from math import inf

from reconf.native import Bundle, Ints, kernel
from reconf.packs.arc_routing.search.frontier import reach, restart, settle
from reconf.packs.arc_routing.search.gaps import NOTHING, gap
from reconf.packs.arc_routing.search.plan import Plan, enrol, growth, join, keep, price_of, record, reprice, undo

PATIENCE = 20  # services that do not fit, after which a route goes home while other routes are still to be filled


class Scanner(Bundle):
    plan: Plan
    first_entering: Ints  # by spot, and one more
    entering: Ints  # the ways that start there
    meant_for: Ints  # by service: a route, or -1 for any
    wanted: Ints


@kernel
def scan(scanner: Scanner, route: int, thorough: int, given: int) -> None:
    """Extends a route: by the first `given` ways of `wanted`, or else by scanning. `thorough` takes any that fits.

    The ring is closed only at the end, since the gap back to its start is long and costly to find.
    """
    plan = scanner.plan
    last = plan.before[plan.head[route]] if plan.head[route] >= 0 else -1
    for k in range(given if given else plan.missing):
        if given:
            way = scanner.wanted[k] if _may_follow(plan, scanner.wanted[k], route, last) else -1
        else:
            way = _nearest(scanner, route, last, thorough) if last >= 0 else _any(scanner, route, thorough)
        if way >= 0:
            service = enrol(plan, way, route)
            if last >= 0:
                join(plan, last, service)
            last = service
        elif not given:
            break
    if plan.changed:
        join(plan, last, plan.head[route])
    if reprice(plan) < inf and not plan.faulty[route]:
        keep(plan)
    else:
        undo(plan)
    record(plan)


@kernel
def _may_follow(plan: Plan, way: int, route: int, last: int) -> bool:
    work, depot = plan.work, plan.work.depot[route]
    cost = work.serving[work.rates[route] + way] + (gap(plan.gaps, plan.way[last], way) if last >= 0 else 0.0)
    if depot >= 0:
        cost += gap(plan.gaps, way, plan.way[depot])
    return cost < inf and plan.load[route] + work.demand[work.service[way]] <= work.capacity[route]


@kernel
def _any(scanner: Scanner, route: int, thorough: int) -> int:
    plan, work = scanner.plan, scanner.plan.work
    for way in range(work.first_way[work.services]):
        if _is_open(scanner, way, route, thorough) and _fits(plan, way, route, 0.0):
            return way
    return -1


@kernel
def _nearest(scanner: Scanner, route: int, last: int, thorough: int) -> int:
    plan, gaps, frontier = scanner.plan, scanner.plan.gaps, scanner.plan.gaps.frontier
    depot, misfits = plan.work.depot[route], 0
    gaps.open_row = -1
    restart(frontier)
    reach(frontier, gaps.exit[plan.way[last]], 0.0)
    while thorough or misfits < PATIENCE:
        spot = settle(frontier)
        if spot < 0:
            break
        for k in range(scanner.first_entering[spot], scanner.first_entering[spot + 1]):
            way = scanner.entering[k]
            if _is_open(scanner, way, route, thorough):
                # The gaps to a depot are all known, so asking for one leaves this search as it is.
                home = gap(gaps, way, plan.way[depot]) if depot >= 0 else 0.0
                if _fits(plan, way, route, frontier.label[spot] + home - plan.leg[last]):
                    gaps.cells[gaps.row[plan.way[last]] + gaps.column[way]] = max(frontier.label[spot], NOTHING)
                    return way
                misfits += 1
    return -1


@kernel
def _is_open(scanner: Scanner, way: int, route: int, thorough: int) -> bool:
    service = scanner.plan.work.service[way]
    return scanner.plan.route[service] < 0 and (thorough != 0 or scanner.meant_for[service] in (-1, route))


@kernel
def _fits(plan: Plan, way: int, route: int, detour: float) -> bool:
    work = plan.work
    service = work.service[way]
    length, load = (
        plan.length[route] + detour + work.serving[work.rates[route] + way],
        plan.load[route] + work.demand[service],
    )
    if load > work.capacity[route] or length == inf:
        return False
    links, degrees = growth(plan, service, route)
    return price_of(plan, route, length, load, plan.links[route] + links, plan.degrees[route] + degrees) < inf
