"""Anneals the order and the directions within one route.

A trial passes the gaps' ends round a cycle: one service gets another's successor, that one a third's, and so on. Such
a cycle is what a flow would find to balance the traffic at the junctions, and it reverses nothing, so one-way streets
do not hinder it. Other trials first turn a run of services round, and then mend its two ends with such cycles. Either
may break the route into several rings, which are patched together where that costs least.

Trials are confined to a *region* of nearby services, so that finding the rings takes no longer in a large town.
"""

import math

from reconf.native import Bundle, Floats, Ints, Random, below, chance, kernel, uniform
from reconf.packs.arc_routing.search.gaps import gap
from reconf.packs.arc_routing.search.plan import (
    SERVICE_SLOTS,
    Plan,
    join,
    keep,
    nearest_way,
    note_route,
    record,
    redirect,
    reprice,
    undo,
)

TRIALS = 8  # in one evaluation
LONGEST_RUN = 40
BRANCHES = 12  # the most services that the search for a cycle goes on from
PATCHES = 48  # the most services of a ring at which a patch is tried


class Polisher(Bundle):
    plan: Plan
    random: Random
    temperature: float = 0.0

    route: int = 0
    region: int = 0  # counts the regions
    inside: Ints  # by service: the last region that it was in
    members: Ints
    count: int = 0
    hop: Ints  # by service that follows a member: the first member from there on

    search: int = 0  # counts the searches for a cycle
    reached: Ints  # by service: the last search that reached it, negative once it has been branched from
    label: Floats
    parent: Ints
    tips: Ints

    ring: Ints  # by member: the number of its ring, which only ever rises
    rings: int = 0
    smallest: int = 0  # a member of the smallest ring
    smallest_size: int = 0


@kernel
def choose_region(polisher: Polisher, seed: int, most: int) -> None:
    plan, work, members = polisher.plan, polisher.plan.work, polisher.members
    route = plan.route[seed]
    polisher.region += 1
    polisher.route, polisher.count = route, 0
    _admit(polisher, seed)
    done, whole = 0, plan.size[route] < most
    while done < polisher.count and polisher.count < most:
        service = members[done]
        done += 1
        if whole:
            _admit(polisher, plan.after[service])
        elif service < work.services:
            _admit(polisher, plan.before[service])
            for k in range(service * work.nearby_width, service * work.nearby_width + min(12, work.nearby_width)):
                if work.nearby[k] >= 0 and plan.route[work.nearby[k]] == route:
                    _admit(polisher, work.nearby[k])
    for k in range(polisher.count):
        following = service = plan.after[members[k]]
        while polisher.inside[service] != polisher.region:
            service = plan.after[service]
        polisher.hop[following], polisher.hop[members[k]] = service, members[k]


@kernel
def _admit(polisher: Polisher, service: int) -> None:
    if polisher.inside[service] != polisher.region:
        polisher.inside[service], polisher.members[polisher.count] = polisher.region, service
        polisher.count += 1


@kernel
def polish(polisher: Polisher, seed: int, most: int) -> None:
    """A few trials in the region. A seed that is not -1 first starts a new one, of about `most` services."""
    plan, random = polisher.plan, polisher.random
    if seed >= 0:
        choose_region(polisher, seed, most)
    route = polisher.route
    for _ in range(TRIALS):
        note_route(plan, route)
        limit = plan.length[route] - polisher.temperature * math.log(uniform(random))
        service = polisher.members[below(random, polisher.count)]
        if chance(random, 0.5):
            _cycle(polisher, service, limit - plan.length[route], True)
        else:
            _turn_run(polisher, service, limit)
        if plan.changed and plan.length[route] <= limit and _patch(polisher, limit) and reprice(plan) < plan.forfeit:
            keep(plan)
        else:
            undo(plan)
    record(plan)


@kernel
def _turn_run(polisher: Polisher, before: int, limit: float) -> None:
    """Reverses the services after one: a few, or as many as costs least."""
    plan, work, random, route = polisher.plan, polisher.plan.work, polisher.random, polisher.route
    first = plan.after[before]
    most, freely = (LONGEST_RUN, True) if chance(random, 0.4) else (1 + below(random, 1 + below(random, 8)), False)
    count = _measure_run(polisher, before, most, freely)
    if count == 0:
        return
    last = first
    for _ in range(count - 1):
        last = plan.after[last]
    after, previous, service = plan.after[last], before, last
    for _ in range(count):
        earlier, way = plan.before[service], work.opposite[plan.way[service]]
        if way < 0 and count == 1:
            way = work.first_way[service] + below(random, work.first_way[service + 1] - work.first_way[service])
        redirect(plan, service, way if way >= 0 else nearest_way(plan, plan.way[previous], service))
        join(plan, previous, service)
        previous, service = service, earlier
    join(plan, first, after)
    if plan.length[route] < math.inf and (plan.length[route] > limit or chance(random, 0.5)):
        one, other = (before, first) if chance(random, 0.5) else (first, before)
        _cycle(polisher, one, -1e-20, False)
        _cycle(polisher, other, min(-1e-20, limit - plan.length[route]), False)


@kernel
def _measure_run(polisher: Polisher, before: int, most: int, freely: bool) -> int:
    """How many services to reverse. A run stays in the region, and holds no link that can be served one way only."""
    plan, work = polisher.plan, polisher.plan.work
    service, count, chosen = plan.after[before], 0, 0
    least, inner, first_way, last_way = math.inf, -plan.leg[before], 0, 0
    while (
        count < most and service != before and service < work.services and polisher.inside[service] == polisher.region
    ):
        way = work.opposite[plan.way[service]]
        if way < 0:
            if work.link[service] >= 0:
                break
            way = plan.way[service]
        count += 1
        if freely:
            inner += (gap(plan.gaps, way, last_way) if count > 1 else 0.0) - plan.leg[service]
            first_way, last_way = first_way if count > 1 else way, way
            change = (
                inner + gap(plan.gaps, plan.way[before], way) + gap(plan.gaps, first_way, plan.way[plan.after[service]])
            )
            if change < least and count > 1 and below(polisher.random, 8):
                least, chosen = change, count
        service = plan.after[service]
    return chosen if chosen else count


@kernel(inline=True)
def _predecessor(polisher: Polisher, way: int) -> int:
    """The member that a way follows, or -1 if the way is not in use after one."""
    plan = polisher.plan
    service = plan.work.service[way]
    in_use = plan.way[service] == way and plan.route[service] == polisher.route
    return plan.before[service] if in_use and polisher.inside[plan.before[service]] == polisher.region else -1


@kernel
def _cycle(polisher: Polisher, root: int, allowance: float, at_random: bool) -> None:
    """Makes the best cycle through the gap after `root` that it finds, if that loses no more than the allowance.

    A service's label is the change so far if it is the one left without a successor. `at_random` picks the first step.
    """
    plan, work, label, reached, tips = (
        polisher.plan,
        polisher.plan.work,
        polisher.label,
        polisher.reached,
        polisher.tips,
    )
    polisher.search += 1
    search, width, open_way = polisher.search, work.following_width, plan.way[plan.after[root]]
    label[root], tips[0] = -plan.leg[root], root
    waiting, best, closer = 1, allowance, -1
    for _ in range(2 + below(polisher.random, BRANCHES)):
        if waiting == 0:
            break
        pick = 0
        for k in range(1, waiting):
            if label[tips[k]] < label[tips[pick]]:
                pick = k
        tip, waiting = tips[pick], waiting - 1
        tips[pick], reached[tip] = tips[waiting], -search
        forced = at_random and tip == root
        first = plan.way[tip] * width
        for k in range(
            first + (below(polisher.random, 1 + below(polisher.random, width)) if forced else 0), first + width
        ):
            way = work.following[k]
            if way < 0:
                break
            loser = _predecessor(polisher, way)
            if loser < 0:
                continue
            change = label[tip] + work.following_gap[k] - plan.leg[loser]
            if change > max(allowance, 0.0) or reached[loser] == -search:
                continue
            if reached[loser] != search:
                reached[loser], tips[waiting] = search, loser
                waiting += 1
            elif change >= label[loser]:
                continue
            label[loser], polisher.parent[loser] = change, tip
            change += gap(plan.gaps, plan.way[loser], open_way)
            if change <= best:
                best, closer = change, loser
            if forced:
                break
    successor = plan.after[root]
    while closer >= 0:
        lost = plan.after[closer]
        join(plan, closer, successor)
        successor, closer = lost, polisher.parent[closer] if closer != root else -1


@kernel
def _patch(polisher: Polisher, limit: float) -> bool:
    """Joins all rings into one, if the route's length can stay within the limit."""
    plan = polisher.plan
    while _number_rings(polisher) > 1:
        if not _patch_smallest(polisher, limit - plan.length[polisher.route]):
            return False
    return True


@kernel
def _number_rings(polisher: Polisher) -> int:
    plan, ring, hop = polisher.plan, polisher.ring, polisher.hop
    earlier, left = polisher.rings, polisher.count
    polisher.smallest_size = left + 1
    for entry in range(plan.changed):  # every ring has a service that the trial changed
        start = hop[plan.was[SERVICE_SLOTS * entry]]
        if left and ring[start] <= earlier:
            polisher.rings += 1
            number, size, service = polisher.rings, 0, start
            while ring[service] != number:
                ring[service] = number
                service = hop[plan.after[service]]
                size += 1
            left -= size
            if size < polisher.smallest_size:
                polisher.smallest, polisher.smallest_size = start, size
    return polisher.rings - earlier


@kernel
def _patch_smallest(polisher: Polisher, allowance: float) -> bool:
    """Exchanges the successors of a service in the smallest ring and one in another, but not back as they were."""
    plan, work, service = polisher.plan, polisher.plan.work, polisher.smallest
    best, one, other, number = allowance, -1, -1, polisher.ring[service]
    for _ in range(min(PATCHES, polisher.smallest_size)):
        first, open_way = plan.way[service] * work.following_width, plan.way[plan.after[service]]
        for k in range(first, first + work.following_width):
            way = work.following[k]
            if way < 0:
                break
            loser = _predecessor(polisher, way)
            if loser < 0:
                continue
            change = work.following_gap[k] - plan.leg[service] - plan.leg[loser]
            if change <= best and polisher.ring[loser] != number:
                change += gap(plan.gaps, plan.way[loser], open_way)
                if change <= best and not (
                    _followed(plan, service, plan.after[loser]) and _followed(plan, loser, plan.after[service])
                ):
                    best, one, other = change, service, loser
        if one >= 0 and best <= 1e-20:
            break
        service = polisher.hop[plan.after[service]]
    if one < 0:
        return False
    successor = plan.after[one]
    join(plan, one, plan.after[other])
    join(plan, other, successor)
    return True


@kernel
def _followed(plan: Plan, one: int, other: int) -> bool:
    """Whether the trial has parted them."""
    if plan.noted[one] == plan.trial:
        for entry in range(plan.changed):
            if plan.was[SERVICE_SLOTS * entry] == one:
                return plan.was[SERVICE_SLOTS * entry + 1] == other
    return False
