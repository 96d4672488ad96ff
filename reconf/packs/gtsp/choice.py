"""Chooses the nodes exactly for a given order of clusters: a shortest path with one layer for each cluster."""

import math

from reconf.engines.tour.distances import cost
from reconf.engines.tour.ring import after, before
from reconf.native import kernel
from reconf.packs.gtsp.clusters import size_of
from reconf.packs.gtsp.tour import Tour, leg, wake_around
from reconf.search.clock import halted

MOST_STARTS = 12  # nodes of the smallest cluster. With more, the path starts only from the one now chosen


@kernel
def choose_all(tour: Tour) -> bool:
    """Whether that shortened the tour."""
    clusters, anchor = tour.clusters, tour.ring.order[0]
    for cluster in range(clusters.count):
        if size_of(clusters, cluster) < size_of(clusters, anchor):
            anchor = cluster
    start = tour.node[anchor]
    if 1 < size_of(clusters, anchor) <= MOST_STARTS:
        least = math.inf
        for node in range(clusters.first[anchor], clusters.first[anchor + 1]):
            length = _shortest(tour, node, clusters.count - 1, node)
            if length < least:
                start, least = node, length
    length = _shortest(tour, start, clusters.count - 1, start)
    if length >= tour.length - clusters.noise * clusters.count:
        return False
    _take(tour, clusters.count - 1)
    _choose(tour, start)
    tour.length = length
    return True


@kernel
def choose_near(tour: Tour, cluster: int, reach: int) -> bool:
    """For a cluster and `reach` more on each side, while the others keep their nodes."""
    origin = before(tour.ring, cluster)
    for _ in range(reach):
        origin = before(tour.ring, origin)
    end, length = origin, 0.0
    for _ in range(2 * reach + 2):
        length += leg(tour, end, after(tour.ring, end))
        end = after(tour.ring, end)
    gain = length - _shortest(tour, tour.node[origin], 2 * reach + 1, tour.node[end])
    if gain <= tour.clusters.noise:
        return False
    _take(tour, 2 * reach + 1)
    tour.length -= gain
    return True


@kernel
def _shortest(tour: Tour, start: int, count: int, end: int) -> float:
    """From one node to another, through the `count` clusters that follow the first."""
    clusters, cluster = tour.clusters, tour.clusters.of[start]
    low, high = start, start + 1
    tour.reach[start] = 0.0
    for _ in range(count):
        if halted(tour.clock):
            return math.inf
        cluster = after(tour.ring, cluster)
        for node in range(clusters.first[cluster], clusters.first[cluster + 1]):
            tour.reach[node] = _arrive(tour, low, high, node)
            tour.via[node] = tour.last
        low, high = clusters.first[cluster], clusters.first[cluster + 1]
    return _arrive(tour, low, high, end)


@kernel(inline=True)
def _arrive(tour: Tour, low: int, high: int, node: int) -> float:
    least, best = math.inf, low
    for origin in range(low, high):
        length = tour.reach[origin] + cost(tour.clusters.distances, origin, node)
        if length < least:
            least, best = length, origin
    tour.last = best
    return least


@kernel
def _take(tour: Tour, count: int) -> None:
    node = tour.last
    for _ in range(count):
        _choose(tour, node)
        node = tour.via[node]


@kernel
def _choose(tour: Tour, node: int) -> None:
    cluster = tour.clusters.of[node]
    if tour.node[cluster] != node:
        tour.node[cluster] = node
        wake_around(tour, cluster)
