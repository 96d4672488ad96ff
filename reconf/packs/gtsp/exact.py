"""Held and Karp's dynamic programme over sets of clusters, which proves the best tour of a small problem."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.native import view

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.packs.gtsp.clusters import Clusters

MOST_CLUSTERS = 12
MOST_STEPS = 30_000_000


def shortest_tour(clusters: Clusters) -> NDArray[np.int64] | None:
    """None if it would take more than a moment."""
    of, nodes = view(clusters.of), len(clusters.of)
    home = int(np.diff(view(clusters.first)).argmin())
    starts = np.flatnonzero(of == home)
    if clusters.count > MOST_CLUSTERS or 2 ** (clusters.count - 1) * len(starts) * nodes**2 > MOST_STEPS:
        return None
    if len(clusters.distances.matrix) == 0:
        return None
    legs = view(clusters.distances.matrix).reshape(nodes, nodes)
    # The clusters other than home are the bits of a set.
    bit = np.where(of == home, 0, 1 << (of - (of > home)))
    everything = (1 << (clusters.count - 1)) - 1
    # By set, start and node: the shortest path from the start through the set that ends at the node.
    reach = np.full((everything + 1, len(starts), nodes), np.inf)
    reach[0, np.arange(len(starts)), starts] = 0.0
    for visited in range(everything):
        ends, free = np.flatnonzero(bit & visited) if visited else starts, np.flatnonzero(bit & ~visited)
        onward = reach[visited][:, ends, None] + legs[ends[:, None], free]
        reach[visited | bit[free], :, free] = onward.min(axis=1).T
    start = int((reach[everything] + legs[:, starts].T).min(axis=1).argmin())
    tour, visited = [int(starts[start])], everything
    while visited:
        tour.append(int((reach[visited, start] + legs[:, tour[-1]]).argmin()))
        visited ^= int(bit[tour[-1]])
    return np.array(tour[::-1])
