"""Routes as rings of services, with a journal that takes back a trial.

A route's depot is a service of its own that never moves, numbered after the real ones. A route without a depot is a
ring of real services only.
"""

from math import inf

from reconf.native import Bundle, Floats, Ints, Routine, kernel
from reconf.packs.arc_routing.search.gaps import Gaps, gap

SERVICE_SLOTS, ROUTE_SLOTS = 5, 6  # whole numbers that the journal keeps of each


class Work(Bundle):
    """What is to be done, and by which routes. Workers share it."""

    services: int
    first_way: Ints  # by service, and one more
    demand: Floats
    service: Ints  # by way
    opposite: Ints  # the way along the same link in the other direction, or -1
    serving: Floats  # what a way costs, at `rates[route] + way`

    following_width: int
    following: Ints  # by way: the ways that start nearest to its end
    following_gap: Floats
    nearby_width: int
    nearby: Ints  # by service: the nearest others, whatever the direction

    # For the compactness q.
    link: Ints  # by service, or -1
    ends: Ints  # its two junctions
    degree: Ints  # by junction
    first_touching: Ints  # by junction, and one more
    touching: Ints  # the services of links that end there

    routes: int
    depot: Ints  # by route: its own service, or -1
    capacity: Floats
    trip_cost: Floats
    rates: Ints
    twin: Ints  # the first route that is like it in every way
    vehicle: Ints
    share: Floats  # of all the demand, by capacity


class District(Bundle):
    """What `district_cost` reads."""

    length: float = 0.0
    load: float = 0.0
    q: float = 0.0
    share: float = 0.0


class Plan(Bundle):
    work: Work
    gaps: Gaps
    has_formula: bool
    formula: Routine  # of a vehicle and `district`
    district: District
    penalty: float = 1.0  # for each unit of load beyond a capacity
    forfeit: float = 1.0  # for each service left out

    after: Ints  # by service
    before: Ints
    way: Ints
    route: Ints  # -1 if it is left out
    leg: Floats  # the gap to the service after it

    head: Ints  # by route: its depot, or any of its services, or -1
    size: Ints
    links: Ints
    degrees: Ints  # summed over the junctions of its links
    faulty: Ints  # 1 if it is overloaded, or has no finite price
    load: Floats
    length: Floats
    price: Floats

    missing: int = 0
    faults: int = 0
    cost: float = 0.0

    trial: int = 1
    noted: Ints  # by service: the trial in which it was last written to the journal
    changed: int = 0
    was: Ints
    was_leg: Floats
    route_noted: Ints
    changed_routes: int = 0
    route_was: Ints
    route_was_sums: Floats  # load, length and price
    was_missing: int = 0

    way_cost: Floats  # scratch for `orient`
    way_before: Ints

    best_missing: int
    best_cost: float = inf
    best_after: Ints
    best_way: Ints
    best_head: Ints


@kernel(inline=True)
def note(plan: Plan, service: int) -> None:
    if plan.noted[service] != plan.trial:
        plan.noted[service] = plan.trial
        was, k = plan.was, SERVICE_SLOTS * plan.changed
        was[k], was[k + 1], was[k + 2] = service, plan.after[service], plan.before[service]
        was[k + 3], was[k + 4], plan.was_leg[plan.changed] = plan.way[service], plan.route[service], plan.leg[service]
        plan.changed += 1


@kernel
def note_route(plan: Plan, route: int) -> None:
    if plan.route_noted[route] != plan.trial:
        plan.route_noted[route] = plan.trial
        was, sums, k, j = (
            plan.route_was,
            plan.route_was_sums,
            ROUTE_SLOTS * plan.changed_routes,
            3 * plan.changed_routes,
        )
        was[k], was[k + 1], was[k + 2] = route, plan.head[route], plan.size[route]
        was[k + 3], was[k + 4], was[k + 5] = plan.links[route], plan.degrees[route], plan.faulty[route]
        sums[j], sums[j + 1], sums[j + 2] = plan.load[route], plan.length[route], plan.price[route]
        plan.changed_routes += 1


@kernel
def undo(plan: Plan) -> None:
    was = plan.was
    for entry in range(plan.changed):
        k = SERVICE_SLOTS * entry
        service = was[k]
        plan.after[service], plan.before[service] = was[k + 1], was[k + 2]
        plan.way[service], plan.route[service], plan.leg[service] = was[k + 3], was[k + 4], plan.was_leg[entry]
    was, sums = plan.route_was, plan.route_was_sums
    for entry in range(plan.changed_routes):
        k, j = ROUTE_SLOTS * entry, 3 * entry
        route = was[k]
        plan.head[route], plan.size[route] = was[k + 1], was[k + 2]
        plan.links[route], plan.degrees[route], plan.faulty[route] = was[k + 3], was[k + 4], was[k + 5]
        plan.load[route], plan.length[route], plan.price[route] = sums[j], sums[j + 1], sums[j + 2]
    plan.trial += 1
    plan.changed, plan.changed_routes, plan.missing = 0, 0, plan.was_missing


@kernel
def reprice(plan: Plan) -> float:
    """Prices the routes that the trial changed, and gives what it lost. That is inf or NaN if a gap has no chain."""
    loss = plan.forfeit * (plan.missing - plan.was_missing)
    for entry in range(plan.changed_routes):
        route = plan.route_was[ROUTE_SLOTS * entry]
        size, load, capacity = plan.size[route], plan.load[route], plan.work.capacity[route]
        if not plan.length[route] < inf:
            return inf
        price = price_of(plan, route, plan.length[route], load, plan.links[route], plan.degrees[route]) if size else 0.0
        plan.faulty[route] = int(load > capacity or price == inf)
        plan.price[route] = 2.0 * plan.forfeit * size if price == inf else price
        overload = max(0.0, load - capacity) - max(0.0, plan.route_was_sums[3 * entry] - capacity)
        loss += plan.price[route] - plan.route_was_sums[3 * entry + 2] + plan.penalty * overload
    return loss


@kernel
def price_of(plan: Plan, route: int, length: float, load: float, links: int, degrees: int) -> float:
    work, district = plan.work, plan.district
    if not plan.has_formula:
        return length + work.trip_cost[route]
    district.length, district.load, district.share = length + work.trip_cost[route], load, work.share[route]
    district.q = links / (degrees - links) if links else 1.0
    price = plan.formula(work.vehicle[route], 0, 0)
    return price if abs(price) < inf else inf


@kernel
def keep(plan: Plan) -> None:
    """Ends a trial that has been repriced."""
    for entry in range(plan.changed_routes):
        route = plan.route_was[ROUTE_SLOTS * entry]
        plan.cost += plan.price[route] - plan.route_was_sums[3 * entry + 2]
        plan.faults += plan.faulty[route] - plan.route_was[ROUTE_SLOTS * entry + 5]
    plan.trial += 1
    plan.changed, plan.changed_routes, plan.was_missing = 0, 0, plan.missing


@kernel
def record(plan: Plan) -> None:
    """Copies the plan if it is the best so far."""
    if plan.faults or plan.missing > plan.best_missing:
        return
    if plan.missing == plan.best_missing and plan.cost + 1e-11 * abs(plan.cost) + 1e-20 >= plan.best_cost:
        return
    plan.cost = 0.0
    for route in range(plan.work.routes):
        plan.best_head[route] = plan.head[route]
        plan.cost += plan.price[route]
    for service in range(len(plan.after)):
        plan.best_after[service], plan.best_way[service] = plan.after[service], plan.way[service]
    plan.best_missing, plan.best_cost = plan.missing, plan.cost


@kernel
def join(plan: Plan, one: int, other: int) -> None:
    """Makes one service follow another, in a route that has been noted."""
    note(plan, one)
    note(plan, other)
    leg = gap(plan.gaps, plan.way[one], plan.way[other])
    plan.length[plan.route[one]] += leg - plan.leg[one]
    plan.after[one], plan.before[other], plan.leg[one] = other, one, leg


@kernel
def redirect(plan: Plan, service: int, way: int) -> None:
    """Changes the way of a service. The caller joins it to its neighbours again."""
    note(plan, service)
    work, route = plan.work, plan.route[service]
    plan.length[route] += work.serving[work.rates[route] + way] - work.serving[work.rates[route] + plan.way[service]]
    plan.way[service] = way


@kernel
def take_out(plan: Plan, service: int) -> None:
    work, route, before, after = plan.work, plan.route[service], plan.before[service], plan.after[service]
    note(plan, service)
    note_route(plan, route)
    plan.length[route] -= plan.leg[service] + work.serving[work.rates[route] + plan.way[service]]
    plan.route[service], plan.leg[service] = -1, 0.0
    _count(plan, service, route, -1)
    if plan.head[route] == service:
        plan.head[route] = -1 if after == service else after
    if after != service:
        join(plan, before, after)


@kernel
def put_in(plan: Plan, way: int, route: int, before: int) -> None:
    """`before` is -1 for the first service of a route without a depot."""
    service = enrol(plan, way, route)
    join(plan, service, plan.after[before] if before >= 0 else service)
    if before >= 0:
        join(plan, before, service)


@kernel
def enrol(plan: Plan, way: int, route: int) -> int:
    """Counts the service of a way as a route's, and gives it. The caller joins it to its neighbours."""
    work = plan.work
    service = work.service[way]
    note(plan, service)
    note_route(plan, route)
    _count(plan, service, route, 1)
    plan.route[service], plan.way[service] = route, way
    plan.length[route] += work.serving[work.rates[route] + way]
    if plan.head[route] < 0:
        plan.head[route] = service
    return service


@kernel
def _count(plan: Plan, service: int, route: int, sign: int) -> None:
    plan.size[route] += sign
    plan.load[route] += sign * plan.work.demand[service]
    plan.missing -= sign
    if plan.has_formula:
        links, degrees = growth(plan, service, route)
        plan.links[route] += sign * links
        plan.degrees[route] += sign * degrees


@kernel
def growth(plan: Plan, service: int, route: int) -> tuple[int, int]:
    """What a service that is in no route would add to a route's links, and to the degrees of its junctions."""
    work = plan.work
    links, degrees, link = 1, 0, work.link[service]
    if link < 0:
        return 0, 0
    for end in range(2 * service, 2 * service + 1 + int(work.ends[2 * service] != work.ends[2 * service + 1])):
        junction = work.ends[end]
        degree = work.degree[junction]
        for k in range(work.first_touching[junction], work.first_touching[junction + 1]):
            if plan.route[work.touching[k]] == route:
                degree = 0
                if work.link[work.touching[k]] == link:
                    links = 0
        degrees += degree
    return links, degrees


@kernel
def nearest_way(plan: Plan, way_before: int, service: int) -> int:
    first, last = plan.work.first_way[service], plan.work.first_way[service + 1]
    chosen = first
    for way in range(first + 1, last):
        if gap(plan.gaps, way_before, way) < gap(plan.gaps, way_before, chosen):
            chosen = way
    return chosen


@kernel
def orient(plan: Plan, start: int, count: int) -> None:
    """Gives the `count` services after `start` the ways that cost least together, as a shortest path through them."""
    work, cost, service = plan.work, plan.way_cost, start
    rates, low, high = work.rates[plan.route[start]], plan.way[start], plan.way[start] + 1
    cost[low] = 0.0
    for step in range(count + 1):
        service = plan.after[service]
        first = work.first_way[service] if step < count else plan.way[service]
        last = work.first_way[service + 1] if step < count else first + 1
        for way in range(first, last):
            least, chosen = inf, low
            for earlier in range(low, high):
                total = cost[earlier] + gap(plan.gaps, earlier, way)
                if total < least:
                    least, chosen = total, earlier
            cost[way], plan.way_before[way] = least + work.serving[rates + way], chosen
        low, high = first, last
    turned = False
    for _ in range(count + 1):
        earlier = plan.before[service]
        way = plan.way_before[plan.way[service]]
        if way != plan.way[earlier] or turned:
            turned = way != plan.way[earlier]
            redirect(plan, earlier, way)
            join(plan, earlier, service)
        service = earlier
