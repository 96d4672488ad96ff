"""A tour under local search: a ring of clusters, the node chosen in each, and the clusters still to be looked at."""

from __future__ import annotations

from reconf.engines.tour.distances import cost
from reconf.engines.tour.ring import Ring, after, before, empty_ring, reverse
from reconf.native import Bundle, Floats, Ints, Random, below, floats, ints, kernel
from reconf.packs.gtsp.clusters import Clusters, any_node
from reconf.search.clock import Clock


class Tour(Bundle):
    clusters: Clusters
    clock: Clock
    ring: Ring
    node: Ints  # by cluster
    length: float = 0.0
    awake: Ints  # a stack of `waking` clusters, near which something has changed
    waking: int = 0
    is_awake: Ints
    # By node, while nodes are being chosen: the shortest way to it, and the node before it on that way.
    reach: Floats
    via: Ints
    last: int = 0  # the last node of the whole way


def new_tour(clusters: Clusters, clock: Clock) -> Tour:
    count, nodes = clusters.count, len(clusters.of)
    return Tour(
        clusters=clusters,
        clock=clock,
        ring=empty_ring(count),
        node=ints(count),
        awake=ints(count),
        is_awake=ints(count),
        reach=floats(nodes),
        via=ints(nodes),
    )


@kernel(inline=True)
def leg(tour: Tour, origin: int, cluster: int) -> float:
    return cost(tour.clusters.distances, tour.node[origin], tour.node[cluster])


@kernel
def measure(tour: Tour) -> float:
    length = 0.0
    for cluster in range(tour.clusters.count):
        length += leg(tour, cluster, after(tour.ring, cluster))
    return length


@kernel
def wake(tour: Tour, cluster: int) -> None:
    if not tour.is_awake[cluster]:
        tour.is_awake[cluster], tour.awake[tour.waking] = 1, cluster
        tour.waking += 1


@kernel
def wake_around(tour: Tour, cluster: int) -> None:
    wake(tour, before(tour.ring, cluster))
    wake(tour, after(tour.ring, cluster))
    wake(tour, cluster)


@kernel
def load(tour: Tour, nodes: Ints, at: int) -> None:
    """From nodes in the order of their visits. The length is the caller's to set."""
    ring = tour.ring
    ring.step = 1
    for place in range(ring.cities):
        node = nodes[at + place]
        cluster = tour.clusters.of[node]
        ring.order[place], ring.place[cluster], tour.node[cluster] = cluster, place, node


@kernel
def save(tour: Tour, nodes: Ints, at: int) -> None:
    ring = tour.ring
    for place in range(ring.cities):
        nodes[at + (place if ring.step > 0 else ring.cities - 1 - place)] = tour.node[ring.order[place]]


@kernel
def turn(tour: Tour, first: int, last: int) -> None:
    """Reverses a stretch, and wakes the ends of the two new legs."""
    wake(tour, before(tour.ring, first))
    wake(tour, after(tour.ring, last))
    wake(tour, first)
    wake(tour, last)
    tour.ring.written = 0  # changes are undone by loading, not from the ring's journal
    reverse(tour.ring, first, last)


@kernel
def swap_stretches(tour: Tour, first: int, middle: int, last: int) -> None:
    """The stretch from `first` to `middle` changes places with the one that follows it, up to `last`."""
    second = after(tour.ring, middle)
    turn(tour, first, last)
    turn(tour, last, second)
    turn(tour, middle, first)


@kernel
def kick(tour: Tour, random: Random) -> None:
    """Three short stretches come in the opposite order, a double bridge, and one of them starts at another node."""
    ring, room = tour.ring, (tour.clusters.count - 1) // 3
    anchor = below(random, tour.clusters.count)
    first = after(ring, anchor)
    if room:
        longest = min(room, 2 << below(random, 5))
        one = _ahead(ring, anchor, 1 + below(random, longest))
        two = _ahead(ring, one, 1 + below(random, longest))
        three = _ahead(ring, two, 1 + below(random, longest))
        second, third, rest = after(ring, one), after(ring, two), after(ring, three)
        tour.length -= (
            leg(tour, anchor, first) + leg(tour, one, second) + leg(tour, two, third) + leg(tour, three, rest)
        )
        tour.length += (
            leg(tour, anchor, third) + leg(tour, three, second) + leg(tour, two, first) + leg(tour, one, rest)
        )
        swap_stretches(tour, first, one, three)
        swap_stretches(tour, second, two, three)
    origin, onward = before(ring, first), after(ring, first)
    tour.length -= leg(tour, origin, first) + leg(tour, first, onward)
    tour.node[first] = any_node(tour.clusters, first, random)
    tour.length += leg(tour, origin, first) + leg(tour, first, onward)
    wake_around(tour, first)


@kernel(inline=True)
def _ahead(ring: Ring, cluster: int, count: int) -> int:
    return ring.order[(ring.place[cluster] + count * ring.step + ring.cities) % ring.cities]
