"""Local search around the clusters that are awake: 2-opt and 3-opt, moving one cluster, and choosing nodes again.

Every move starts with a leg to a near cluster that might be shorter than the one that it replaces.
"""

import math

from reconf.engines.tour.distances import cost
from reconf.engines.tour.ring import after, before, steps
from reconf.native import kernel
from reconf.packs.gtsp.choice import choose_near
from reconf.packs.gtsp.tour import Tour, leg, swap_stretches, turn, wake, wake_around
from reconf.search.clock import halted

HOSTS = 5  # near clusters beside which a cluster is always tried
BREADTH = 8  # near clusters for the second new leg of 3-opt
CROWDED = 30  # nodes in the mean cluster, above which one cluster's node is chosen at a time


@kernel
def descend(tour: Tour) -> None:
    clusters = tour.clusters
    reach = int(clusters.count > 3 and len(clusters.of) <= CROWDED * clusters.count)
    while tour.waking:
        tour.waking -= 1
        cluster = tour.awake[tour.waking]
        tour.is_awake[cluster] = 0
        if not halted(tour.clock) and (
            _exchange(tour, cluster) or _relocate(tour, cluster) or choose_near(tour, cluster, reach)
        ):
            wake(tour, cluster)


@kernel
def _exchange(tour: Tour, cluster: int) -> bool:
    """A symmetric tour is read both ways round."""
    for _ in range(2 if tour.clusters.distances.symmetric else 1):
        if _replace_leg(tour, cluster):
            return True
        if tour.clusters.distances.symmetric:
            tour.ring.step = -tour.ring.step
    return False


@kernel
def _replace_leg(tour: Tour, origin: int) -> bool:
    clusters = tour.clusters
    old = leg(tour, origin, after(tour.ring, origin))
    for k in range(origin * clusters.width, (origin + 1) * clusters.width):
        if clusters.gaps[k] >= old:
            break
        target = clusters.near[k]
        gain = old - leg(tour, origin, target)
        if gain > 0.0 and (
            (clusters.distances.symmetric and _reverse_to(tour, origin, target, gain))
            or _skip_to(tour, origin, target, gain)
        ):
            return True
    return False


@kernel
def _reverse_to(tour: Tour, origin: int, target: int, gain: float) -> bool:
    """2-opt: the tour runs backward from the target. If that does not pay, a second 2-opt may make it pay."""
    clusters, ring = tour.clusters, tour.ring
    first, loose = after(ring, origin), after(ring, target)
    if loose == origin:
        return False
    gain += leg(tour, target, loose)
    if _pays(tour, gain - leg(tour, first, loose)):
        turn(tour, first, target)
        return True
    for k in range(loose * clusters.width, loose * clusters.width + min(BREADTH, clusters.width)):
        if clusters.gaps[k] >= gain:
            break
        joined = clusters.near[k]
        inside = steps(ring, first, joined) <= steps(ring, first, target)
        freed = after(ring, joined) if inside else before(ring, joined)
        if joined in (first, target) or freed == loose:
            continue
        if _pays(tour, gain - leg(tour, loose, joined) + leg(tour, joined, freed) - leg(tour, freed, first)):
            turn(tour, first, target)
            turn(tour, joined if inside else loose, first if inside else freed)
            return True
    return False


@kernel
def _skip_to(tour: Tour, origin: int, target: int, gain: float) -> bool:
    """3-opt: the tour skips to the target, and the stretch that it skips goes in later, either way round."""
    clusters, ring = tour.clusters, tour.ring
    first, last = after(ring, origin), before(ring, target)
    gain += leg(tour, last, target)
    for k in range(last * clusters.width, last * clusters.width + min(BREADTH, clusters.width)):
        if clusters.gaps[k] >= gain:
            break
        joined = clusters.near[k]
        if steps(ring, target, joined) > steps(ring, target, origin):
            continue
        left, behind, ahead = gain - leg(tour, last, joined), before(ring, joined), after(ring, joined)
        if joined != target and _pays(tour, left + leg(tour, behind, joined) - leg(tour, behind, first)):
            swap_stretches(tour, first, last, behind)
            return True
        reversible = clusters.distances.symmetric and joined != origin
        if reversible and _pays(tour, left + leg(tour, joined, ahead) - leg(tour, first, ahead)):
            turn(tour, first, joined)
            turn(tour, joined, target)
            return True
    return False


@kernel(inline=True)
def _pays(tour: Tour, gain: float) -> bool:
    """If so, the caller makes the move."""
    if gain <= tour.clusters.noise:
        return False
    tour.length -= gain
    return True


@kernel
def _relocate(tour: Tour, cluster: int) -> bool:
    """Moves the cluster beside a near one, or brings a near one into one of its legs."""
    clusters, ring = tour.clusters, tour.ring
    behind = before(ring, cluster)
    arriving, leaving = leg(tour, behind, cluster), leg(tour, cluster, after(ring, cluster))
    saving = _saving(tour, cluster)
    for rank in range(clusters.width):
        other, gap = clusters.near[cluster * clusters.width + rank], clusters.gaps[cluster * clusters.width + rank]
        if rank < HOSTS:
            if _insert(tour, cluster, other, saving) or _insert(tour, cluster, before(ring, other), saving):
                return True
        elif gap >= max(arriving, leaving):
            break
        if gap < leaving and _insert(tour, other, cluster, _saving(tour, other)):
            return True
        if gap < arriving and _insert(tour, other, behind, _saving(tour, other)):
            return True
    return False


@kernel(inline=True)
def _saving(tour: Tour, cluster: int) -> float:
    origin, onward = before(tour.ring, cluster), after(tour.ring, cluster)
    return leg(tour, origin, cluster) + leg(tour, cluster, onward) - leg(tour, origin, onward)


@kernel
def _insert(tour: Tour, cluster: int, host: int, saving: float) -> bool:
    """After the host, by whichever node is best there."""
    clusters, onward = tour.clusters, after(tour.ring, host)
    if cluster in (host, onward) or saving <= 0.0:
        return False
    least, best = math.inf, 0
    for node in range(clusters.first[cluster], clusters.first[cluster + 1]):
        length = cost(clusters.distances, tour.node[host], node) + cost(clusters.distances, node, tour.node[onward])
        if length < least:
            least, best = length, node
    if not _pays(tour, saving + leg(tour, host, onward) - least):
        return False
    tour.node[cluster] = best
    swap_stretches(tour, cluster, cluster, host)
    wake_around(tour, cluster)
    return True
