"""Turns the spec's distance into what the searches read."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.neighbours import APART, Block, Ruler, measure_block
from reconf.engines.tour.distances import cities_to_measure, measured_distances
from reconf.formula.native import ClosureProgram, Program
from reconf.native import Bundle, Ints, Routine, kernel
from reconf.packs.gtsp.clusters import Clusters, clusters_of, gap, with_neighbours

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.packs.gtsp.problem import Visits
    from reconf.packs.gtsp.territory import Territory
    from reconf.search.searcher import Score


class Gauge(Bundle):
    """One thread's way to the formula."""

    formula: Routine
    row: Ints  # by node: in the table
    cluster: Ints
    # The last pair of rows for which the formula gave no distance.
    failed_from: int = -1
    failed_to: int = -1


@kernel
def gauge_leg(gauge: Gauge, origin: int, node: int) -> float:
    if gauge.cluster[origin] == gauge.cluster[node]:
        return 0.0  # no tour has such a leg, so the data need not
    length = gauge.formula(gauge.row[origin], gauge.row[node])
    if length > -math.inf:
        return length
    gauge.failed_from, gauge.failed_to = gauge.row[origin], gauge.row[node]
    return math.inf


KERNELS = ((gauge_leg, Gauge), (measure_block, Block), (gap, Clusters))


class Survey:
    """What the workers share. Nodes are numbered cluster by cluster, which keeps a cluster's together in memory."""

    def __init__(self, territory: Territory, native: bool) -> None:
        self.territory, self.native = territory, native
        self._program = (Program if native else ClosureProgram)(
            [territory.distance], territory.spec.scope.epoch, None, {}
        )
        self._sizes = np.array([len(nodes) for nodes in territory.clusters.values()], np.int64)
        self._rows = np.array([node.index for nodes in territory.clusters.values() for node in nodes], np.int64)
        self._nodes = np.argsort(self._rows)
        self._cluster = np.repeat(np.arange(len(self._sizes)), self._sizes)
        self._clusters: Clusters | None = None

    def measure(self, late: Callable[[], bool]) -> Clusters | None:
        """None if it became too late."""
        if self._clusters is None:
            meter, known = Meter(self), cities_to_measure(len(self._rows))
            ruler, matrix = Ruler(meter.routine, self.native), np.empty((len(known), len(known)))
            step = 1 + (50_000 if self.native else 2000) // len(known)
            for row in range(0, len(known), step):
                if late():
                    return None
                matrix[row : row + step] = ruler.between(known[row : row + step], known)
                meter.check()
            if len(known) == len(self._rows):
                _share_tolls(matrix, self._cluster)
            distances = measured_distances(matrix, meter.routine, len(self._rows), welded=False)
            self._clusters = with_neighbours(clusters_of(distances, self._sizes), self.native)
            meter.check()
        return self._clusters

    def gauge(self) -> Gauge:
        return Gauge(formula=self._program.bind(None).routines[0], row=self._rows, cluster=self._cluster)

    def visits(self, nodes: NDArray[np.int64]) -> Visits:
        return tuple(self._rows[nodes].tolist())

    def nodes(self, visits: Sequence[int]) -> NDArray[np.int64]:
        return self._nodes[list(visits)]


def _share_tolls(matrix: NDArray[np.float64], cluster: NDArray[np.int64]) -> None:
    """If only a cost of stopping at each node makes legs differ by direction, splits it between the two at the node.

    Every tour keeps its length, and can then be reversed in part.
    """
    toll = np.where(cluster == 0, matrix[-1] - matrix[:, -1] + matrix[0, -1] - matrix[-1, 0], matrix[0] - matrix[:, 0])
    tolerance = 1e-12 * np.abs(matrix).max(where=matrix < APART, initial=0.0)
    for node in range(len(matrix)):
        unexplained = matrix[node] - matrix[:, node] - (toll - toll[node])
        if np.abs(unexplained[cluster != cluster[node]]).max() > tolerance:
            return
    if toll.any():
        matrix += matrix.T
        matrix /= 2


class Meter:
    """One thread's distances."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._gauge = survey, survey.gauge()
        self.routine = Routine.of(gauge_leg, self._gauge, native=survey.native)

    def score(self, visits: Visits) -> Score:
        """Each forbidden leg is a broken rule."""
        nodes = self._survey.nodes(visits).tolist()
        legs = [self.routine(nodes[place - 1], node) for place, node in enumerate(nodes)]
        self.check()
        return (float(legs.count(math.inf)), 0.0, 0.0, math.fsum(leg for leg in legs if leg < math.inf))

    def check(self) -> None:
        """If the formula has failed, has the closure say how."""
        if self._gauge.failed_from >= 0:
            territory = self._survey.territory
            territory.between(
                territory.nodes.rows[self._gauge.failed_from], territory.nodes.rows[self._gauge.failed_to]
            )
