"""The search of `auto`: a population of locally optimal tours, bred by order crossover.

A child takes a stretch from one parent and the rest from another, whose place it takes if it is shorter. That keeps the
population varied. Once it has settled, a larger one starts afresh. A budget too small for a population, and the end of
any budget, go to kicking the best tour under annealing.
"""

from __future__ import annotations

import math

from reconf.engines.tour.distances import cost
from reconf.engines.tour.ring import after
from reconf.native import Bundle, Floats, Ints, Random, below, chance, floats, ints, kernel, uniform
from reconf.packs.gtsp.choice import choose_all
from reconf.packs.gtsp.clusters import Clusters, any_node
from reconf.packs.gtsp.descent import descend
from reconf.packs.gtsp.tour import Tour, kick, load, measure, new_tour, save, wake
from reconf.search.clock import Clock, progress, running

SEARCH, ADOPT = range(2)  # orders
FEWEST, MOST = 8, 128  # members
BEST, SPARE = MOST, MOST + 1  # slots after the members'
EFFORT = 6.0  # children for each member and cluster, by which a population has about settled
PATIENCE = 1.0  # and without a new leader, after which it has
KICKS = 0.2  # the share of children that come from one parent
CLOSE = 0.5  # mean legs. The nodes of a child so near to its parent are chosen exactly
HEAT = 0.15  # the first temperature of the kicks, in mean legs
TRIAL = 0.01  # the share of the budget that goes to kicks before any population
KICKS_A_CHILD = 2.0  # in the same time
POLISH = 0.95  # the share of the budget after which the best tour is kicked


class Memetic(Bundle):
    tour: Tour
    random: Random
    members: Ints  # by slot × clusters: nodes in the order of their visits
    lengths: Floats  # by slot
    records: int = 0  # how often the best has changed
    size: int = 0
    capacity: int = 0  # or 0 while there is no population
    largest: int = 0  # the capacity of the last one
    leader: float = math.inf  # the least length in the population
    idle: int = 0  # children since that fell
    joined: bool = False  # whether the best of all has been put into it
    reached: float = 0.0  # the round's progress
    # The evaluations and the progress from which the pace is judged.
    marked: int = 0
    marked_at: float = 0.0
    alone_since: float = 0.0  # the progress at which the population was given up
    taken: Ints  # scratch, by cluster


def new_memetic(clusters: Clusters, random: Random) -> Memetic:
    return Memetic(
        tour=new_tour(clusters, Clock()),
        random=random,
        members=ints((SPARE + 1) * clusters.count),
        lengths=floats(SPARE + 1, math.inf),
        taken=ints(clusters.count),
    )


@kernel
def work(search: Memetic, order: int) -> None:
    """`ADOPT` makes the spare tour the best."""
    tour = search.tour
    if order == ADOPT:
        load(tour, search.members, SPARE * tour.clusters.count)
        tour.length = measure(tour)
        _record(search)
        if search.capacity == 0:
            _keep(search, 0)
    while order == SEARCH and running(tour.clock):
        _steer(search)
        if tour.clock.evaluations == 0 or search.size < search.capacity:
            _found(search)
        elif tour.clock.evaluations == 1:
            _resume(search)
        elif search.capacity == 0:
            _anneal(search)
        else:
            _breed(search)
        tour.clock.evaluations += 1


@kernel
def _steer(search: Memetic) -> None:
    """Starts and ends populations."""
    clock, count = search.tour.clock, search.tour.clusters.count
    reached = progress(clock)
    fresh = reached < search.reached - 0.25 or clock.evaluations == 0
    search.reached = reached
    if fresh:
        search.marked, search.marked_at, search.alone_since = clock.evaluations, reached, 0.0
    if search.capacity == 0:
        # The first kicks show how many children the budget allows.
        if search.alone_since == 0.0 and clock.evaluations > search.marked + 1 and reached > search.marked_at + TRIAL:
            _restart(search, KICKS_A_CHILD)
    elif reached >= POLISH:
        _go_alone(search)
    elif search.idle > PATIENCE * search.capacity * count:
        if search.joined:
            _restart(search, 1.0)
        else:
            _recall(search, BEST)
            _admit(search, below(search.random, search.size), math.inf)
            search.joined, search.idle = True, search.idle // 2


@kernel
def _restart(search: Memetic, dearer: float) -> None:
    clock, count = search.tour.clock, search.tour.clusters.count
    pace = (clock.evaluations - search.marked) / max(search.reached - search.marked_at, 1e-6)
    affordable = int(pace * (POLISH - search.reached) / (dearer * EFFORT * count))
    search.marked, search.marked_at = clock.evaluations, search.reached
    if affordable < FEWEST:
        _go_alone(search)
        return
    wanted = max(2 * FEWEST, 2 * search.largest)
    # A population that would leave too little for the next one takes it all.
    search.capacity = search.largest = min(MOST, wanted if affordable >= 3 * wanted else affordable)
    search.size, search.idle, search.leader, search.joined = 0, 0, math.inf, False


@kernel
def _go_alone(search: Memetic) -> None:
    search.capacity, search.alone_since = 0, max(1e-9, search.reached)
    _recall(search, BEST)
    _keep(search, 0)


@kernel
def _resume(search: Memetic) -> None:
    """From the best tour so far, which may be an earlier plan that nothing has improved yet."""
    _recall(search, BEST)
    for cluster in range(search.tour.clusters.count):
        wake(search.tour, cluster)
    _settle(search, math.inf)
    _keep(search, 0)
    _record(search)


@kernel
def _recall(search: Memetic, slot: int) -> None:
    load(search.tour, search.members, slot * search.tour.clusters.count)
    search.tour.length = search.lengths[slot]


@kernel
def _anneal(search: Memetic) -> None:
    """Kicks the first member."""
    tour, count = search.tour, search.tour.clusters.count
    _kick(search, 0)
    if tour.clock.evaluations % count == 0:
        _settle(search, math.inf)
    left = (1.0 - search.reached) / max(1e-9, 1.0 - search.alone_since)
    temperature = HEAT * left * abs(search.lengths[BEST]) / count
    if tour.length <= search.lengths[0] - temperature * math.log(uniform(search.random)):
        _keep(search, 0)
        _record(search)


@kernel
def _kick(search: Memetic, member: int) -> None:
    _recall(search, member)
    kick(search.tour, search.random)
    descend(search.tour)


@kernel
def _found(search: Memetic) -> None:
    """A new member, from a tour that goes on to one of the nearest clusters each time."""
    tour, clusters, taken = search.tour, search.tour.clusters, search.taken
    at, cluster = SPARE * clusters.count, below(search.random, clusters.count)
    for other in range(clusters.count):
        taken[other] = 0
    for place in range(clusters.count):
        taken[cluster], search.members[at + place] = 1, any_node(clusters, cluster, search.random)
        wake(tour, cluster)
        cluster = _next_free(search, search.members[at + place])
    load(tour, search.members, at)
    tour.length = measure(tour)
    _settle(search, math.inf)
    _keep(search, search.size)
    search.size += search.capacity > 0
    search.leader = min(search.leader, tour.length)
    _record(search)


@kernel
def _next_free(search: Memetic, node: int) -> int:
    clusters, cluster = search.tour.clusters, search.tour.clusters.of[node]
    found, least = -1, math.inf
    for k in range(cluster * clusters.width, (cluster + 1) * clusters.width):
        if not search.taken[clusters.near[k]]:
            found = clusters.near[k]
            if chance(search.random, 0.6):
                break
    for other in range(clusters.count if found < 0 else 0):
        if not search.taken[other] and cost(clusters.distances, node, clusters.first[other]) < least:
            found, least = other, cost(clusters.distances, node, clusters.first[other])
    return found


@kernel
def _breed(search: Memetic) -> None:
    member, other = below(search.random, search.size), below(search.random, search.size - 1)
    other += other >= member
    search.idle += 1
    if chance(search.random, KICKS) or not _cross(search, member, other):
        _kick(search, member)
    _settle(search, search.lengths[member])
    _admit(search, member, search.lengths[member])


@kernel
def _cross(search: Memetic, member: int, donor: int) -> bool:
    """The donor's stretch, then the other clusters as the member has them. False if that is the member again."""
    tour, clusters, members, count = search.tour, search.tour.clusters, search.members, search.tour.clusters.count
    at, start = SPARE * count, below(search.random, count)
    length = min(count - 1, 2 + below(search.random, max(3, count >> (1 + below(search.random, 3)))))
    load(tour, members, member * count)
    for cluster in range(count):
        search.taken[cluster] = 0
    for k in range(length):
        node = members[at + k] = members[donor * count + (start + k) % count]
        search.taken[clusters.of[node]] = 1
    first, cluster = clusters.of[members[at]], clusters.of[members[at + length - 1]]
    if clusters.distances.symmetric and _runs_backward(search, at, length):
        tour.ring.step = -1
    wake(tour, first)
    for k in range(length, count):
        origin, cluster = cluster, after(tour.ring, cluster)
        while search.taken[cluster]:
            cluster = after(tour.ring, cluster)
        if k == length or cluster != after(tour.ring, origin):
            wake(tour, origin)
            wake(tour, cluster)
        members[at + k] = tour.node[cluster]
    wake(tour, cluster)
    load(tour, members, at)
    tour.length = measure(tour)
    if _is_as_long(search, member):
        return False
    descend(tour)
    return True


@kernel
def _runs_backward(search: Memetic, at: int, length: int) -> bool:
    """Whether the tour has more of a stretch's legs the other way round."""
    ring, of, votes = search.tour.ring, search.tour.clusters.of, 0
    for k in range(at, at + length - 1):
        origin, cluster = of[search.members[k]], of[search.members[k + 1]]
        votes += int(after(ring, cluster) == origin) - int(after(ring, origin) == cluster)
    return votes > 0


@kernel
def _settle(search: Memetic, rival: float) -> None:
    """Descends, and chooses all the nodes again if the tour is close to its rival but not the same."""
    tour = search.tour
    descend(tour)
    apart = tour.length - rival
    if abs(apart) > tour.clusters.noise * tour.clusters.count and apart < CLOSE * abs(rival) / tour.clusters.count:
        while choose_all(tour):
            descend(tour)


@kernel
def _admit(search: Memetic, member: int, rival: float) -> None:
    if search.tour.length >= rival:
        return
    for other in range(search.size):
        if _is_as_long(search, other):
            return
    _keep(search, member)
    if search.tour.length < search.leader:
        search.leader, search.idle = search.tour.length, 0
        _record(search)


@kernel(inline=True)
def _is_as_long(search: Memetic, slot: int) -> bool:
    clusters = search.tour.clusters
    return abs(search.tour.length - search.lengths[slot]) <= clusters.noise * clusters.count


@kernel
def _keep(search: Memetic, slot: int) -> None:
    save(search.tour, search.members, slot * search.tour.clusters.count)
    search.lengths[slot] = search.tour.length


@kernel
def _record(search: Memetic) -> None:
    if search.tour.length < search.lengths[BEST] and not _is_as_long(search, BEST):
        _keep(search, BEST)
        search.records += 1
