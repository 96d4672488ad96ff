"""The nodes, numbered cluster by cluster, and each cluster's nearest others."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.neighbours import Ruler, nearest
from reconf.engines.tour.distances import Distances, cost
from reconf.native import Bundle, Floats, Ints, Random, Routine, below, floats, ints, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

NEAR = 24
SAMPLED = 4  # nodes of a cluster that stand for it, where distances are worked out as needed


class Clusters(Bundle):
    distances: Distances
    count: int
    first: Ints  # by cluster, and one more: its first node
    of: Ints  # by node
    noise: float  # a gain below this may be rounding
    width: int = 0
    near: Ints  # by cluster × width: those that it is cheapest to go on to, cheapest first
    gaps: Floats  # and the least that this costs


@kernel(inline=True)
def size_of(clusters: Clusters, cluster: int) -> int:
    return clusters.first[cluster + 1] - clusters.first[cluster]


@kernel(inline=True)
def any_node(clusters: Clusters, cluster: int, random: Random) -> int:
    return clusters.first[cluster] + below(random, size_of(clusters, cluster))


@kernel
def gap(clusters: Clusters, origin: int, cluster: int) -> float:
    first, least = clusters.first, clusters.distances.forbidden
    largest = max(size_of(clusters, origin), size_of(clusters, cluster))
    stride = 1 if len(clusters.distances.matrix) else 1 + (largest - 1) // SAMPLED
    for one in range(first[origin], first[origin + 1], stride):
        for other in range(first[cluster], first[cluster + 1], stride):
            least = min(least, cost(clusters.distances, one, other))
    return least


def clusters_of(distances: Distances, sizes: NDArray[np.int64]) -> Clusters:
    return Clusters(
        distances=distances,
        count=len(sizes),
        first=np.r_[0, np.cumsum(sizes)],
        of=np.repeat(np.arange(len(sizes)), sizes),
        noise=1e-14 * distances.forbidden,
        near=ints(0),
        gaps=floats(0),
    )


def with_neighbours(clusters: Clusters, native: bool) -> Clusters:
    found = nearest(Ruler(Routine.of(gap, clusters, native=native), native), clusters.count, NEAR)
    return clusters.replace(width=found.items.shape[1], near=found.items, gaps=found.distances)
