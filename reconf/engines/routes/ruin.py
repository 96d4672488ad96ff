"""Takes strings of stops out of routes that pass near each other."""

from __future__ import annotations

from reconf.engines.routes.network import Network, can_serve
from reconf.engines.routes.plan import Plan, evict, link, unlink
from reconf.engines.routes.subset import Subset, any_of, holds, include
from reconf.native import Bundle, Ints, Random, below, chance, kernel, uniform

REMOVED = 10.0  # stops, on average
LONGEST = 10.0  # string
SPLIT = 0.5  # the chance that a string spares some stops in its middle,
SPARE_MORE = 0.9  # and each time that it spares one more
WAITING = 8  # the most stops that were left out to be tried again in one trial
RECRUIT = 0.15  # the chance of trying enough of them for a whole route
DISSOLVE = 0.05  # the chance that a whole route goes
CROSS = 0.1  # the chance that two ruined routes swap their tails,
REASSIGN = 0.1  # or that one changes its vehicle


class Ruin(Bundle):
    network: Network
    plan: Plan
    random: Random
    absent: Subset  # the stops that the accepted plan leaves out
    scattered: bool  # whether routes far apart may gain from each other, as when work is to be balanced
    costly: bool  # whether it matters which vehicles are used
    dissolved: bool = False  # these two of the last ruin
    recruiting: bool = False
    hole: Ints  # by vehicle: the node before its string
    moving: Ints


@kernel
def ruin_near(ruin: Ruin, seed: int) -> None:
    network, plan, random = ruin.network, ruin.plan, ruin.random
    served = network.stops - ruin.absent.size
    longest = max(1.0, min(LONGEST, served / max(1, plan.used.size)))
    strings = int(1.0 + uniform(random) * (4.0 * REMOVED / (1.0 + longest) - 1.0))
    if network.grouped:
        strings = (strings + 1) // 2
    ruin.dissolved = ruin.costly and plan.vehicle[seed] >= 0 and chance(random, DISSOLVE)
    if ruin.dissolved:
        _dissolve(ruin, plan.vehicle[seed])
    if ruin.scattered and chance(random, 0.2):
        stop = below(random, network.stops)
        if plan.vehicle[stop] >= 0:
            _remove_string(ruin, stop, longest)
    ruin.recruiting = ruin.absent.size > WAITING and chance(random, RECRUIT)
    waiting, most = 0, WAITING * (5 if ruin.recruiting else 1)
    # Where too few routes pass by, a second sweep takes more strings from the same ones.
    for sweep in range(2 if plan.used.size < 4 or served > 40 * plan.used.size else 1):
        for k in range(-1, network.width):
            stop = seed if k < 0 else network.neighbours[seed * network.width + k]
            vehicle = plan.vehicle[stop]
            if vehicle < 0:
                if waiting < most and not holds(plan.pool, stop) and (k < 0 or chance(random, 0.7)):
                    _call_up(ruin, stop)
                    waiting += 1
            elif strings > 0 and (sweep or not holds(plan.touched, vehicle)) and not network.pinned[stop]:
                _remove_string(ruin, stop, longest)
                strings -= 1
            if strings == 0 and (k >= 2 * most or ruin.absent.size == 0):
                break
    if ruin.absent.size:
        for _ in range(min(ruin.absent.size, 2)):
            _call_up(ruin, any_of(ruin.absent, random))
    _rearrange(ruin)


@kernel
def _dissolve(ruin: Ruin, vehicle: int) -> None:
    plan = ruin.plan
    if plan.count[vehicle] <= 3 * REMOVED:
        for k in range(_list_tail(ruin, ruin.network.stops + vehicle, vehicle, 0)):
            stop = ruin.moving[k] >> 1
            if plan.vehicle[stop] >= 0 and not ruin.network.pinned[stop]:
                evict(plan, stop)


@kernel
def _call_up(ruin: Ruin, stop: int) -> None:
    """Adds a stop that is left out to the pool, with those that it cannot be served without."""
    network, plan = ruin.network, ruin.plan
    k = plan.pool.size
    include(plan.pool, stop)
    while k < plan.pool.size:
        stop = plan.pool.items[k]
        k += 1
        for j in range(network.links_in.first[stop], network.links_in.stop[stop]):
            before = network.link_before[network.links_in.items[j]]
            if plan.vehicle[before] < 0 and plan.pool.size < 8 * WAITING:
                include(plan.pool, before)


@kernel
def _remove_string(ruin: Ruin, stop: int, longest: float) -> None:
    network, plan, random = ruin.network, ruin.plan, ruin.random
    vehicle = plan.vehicle[stop]
    count, depot = plan.count[vehicle], network.stops + vehicle
    length = min(count, int(1.0 + uniform(random) * (min(float(count), longest) + 0.5)))
    spared = 0
    if 1 < length < count and chance(random, SPLIT):
        spared = 1
        while length + spared < count and chance(random, SPARE_MORE):
            spared += 1
    first = last = stop
    ahead = below(random, length + spared)
    for k in range(length + spared - 1):
        if (k < ahead and plan.routes.next[last] != depot) or plan.previous[first] == depot:
            last = plan.routes.next[last]
        else:
            first = plan.previous[first]
    ruin.hole[vehicle] = plan.previous[first]
    for k in range(length + spared):
        ruin.moving[k] = first
        first = plan.routes.next[first]
    gap = 1 + below(random, max(1, length - 1))
    for k in range(length + spared):
        stop = ruin.moving[k]
        if not gap <= k < gap + spared and plan.vehicle[stop] >= 0 and not network.pinned[stop]:
            evict(plan, stop)


@kernel
def _rearrange(ruin: Ruin) -> None:
    """Now and then moves more at once: the tails of two routes, or a route to another kind of vehicle."""
    network, plan, random = ruin.network, ruin.plan, ruin.random
    if plan.touched.size == 0:
        return
    one = plan.touched.items[0]
    if (len(plan.idle_first) > 1 or ruin.scattered) and chance(random, 0.5 if ruin.dissolved else REASSIGN):
        one = any_of(plan.touched, random)
        other = plan.idle[below(random, network.vehicles)]
        if chance(random, 0.7):
            other = plan.idle[plan.idle_first[below(random, len(plan.idle_first))]]
        elif chance(random, 0.5):
            other = any_of(plan.touched, random)
        if other != one:
            _swap_tails(ruin, one, network.stops + one, other, network.stops + other)
    elif plan.touched.size > 1 and not network.grouped and chance(random, CROSS):
        other = plan.touched.items[1]
        if _is_on(plan, ruin.hole[one], one) and _is_on(plan, ruin.hole[other], other):
            _swap_tails(ruin, one, ruin.hole[one], other, ruin.hole[other])


@kernel(inline=True)
def _is_on(plan: Plan, node: int, vehicle: int) -> bool:
    return node >= plan.network.stops or plan.vehicle[node] == vehicle


@kernel
def _swap_tails(ruin: Ruin, one: int, one_cut: int, other: int, other_cut: int) -> None:
    plan, moving = ruin.plan, ruin.moving
    middle = _list_tail(ruin, one_cut, other, 0)
    total = _list_tail(ruin, other_cut, one, middle) if middle >= 0 else -1
    for k in range(total):
        plan.routes.reloaded[moving[k] >> 1] = 0
    for k in range(total):
        unlink(plan, moving[k] >> 1)
    before, vehicle = other_cut, other
    for k in range(total):
        if k == middle:
            before, vehicle = one_cut, one
        stop = moving[k] >> 1
        plan.routes.reloaded[stop] = moving[k] & 1
        link(plan, stop, before, vehicle)
        before = stop


@kernel
def _list_tail(ruin: Ruin, cut: int, taker: int, count: int) -> int:
    """Adds the stops after a node to `moving`, each with its reload as a low bit. -1 if they cannot all move."""
    routes = ruin.plan.routes
    stop = routes.next[cut]
    while stop < ruin.network.stops:
        if not can_serve(ruin.network, stop, taker):
            return -1
        ruin.moving[count] = 2 * stop + routes.reloaded[stop]
        count, stop = count + 1, routes.next[stop]
    return count
