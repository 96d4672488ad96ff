"""The pack as the core sees it, and its verifier."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from reconf.errors import Fault, SpecError, series
from reconf.pack import Judgement, PackProblem, Plan, PlanPart, Search
from reconf.packs.gtsp.territory import check_territory
from reconf.packs.gtsp.view import tour_view
from reconf.report.figures import counted

if TYPE_CHECKING:
    from reconf.formula.values import Row
    from reconf.spec.grid import Sheet
    from reconf.spec.schema import Solver
    from reconf.spec.spec import Spec

Visits = tuple[int, ...]  # rows of the table, in the order of the tour


class TourPlan(PlanPart):
    tour: list[str]


class GeneralizedTour(PackProblem[Visits]):
    algorithms = ("hybrid-ga",)

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.territory, self.warnings = check_territory(spec)

    def facts(self) -> list[str]:
        territory, sizes = self.territory, [len(nodes) for nodes in self.territory.clusters.values()] or [0]
        spread = f"{min(sizes):,}" if min(sizes) == max(sizes) else f"{min(sizes):,} to {max(sizes):,}"
        return [
            f"{counted(sum(sizes), 'node')} in {counted(len(territory.clusters), 'cluster')} of {spread}",
            f"the distance from a to b is {territory.distance.source.text}",
        ]

    def search(self, settings: Solver, earlier: Plan | None) -> Search[Visits]:
        from reconf.packs.gtsp.search import TourSearch

        rows = self.territory.nodes.by_id
        known = [rows[id] for id in earlier.read(TourPlan).tour if id in rows] if earlier else []
        return TourSearch(self.territory, settings, known)

    def plan(self, solution: Visits) -> dict[str, Any]:
        """The tour starts in the cluster that is listed first."""
        nodes = [self.territory.nodes.rows[row] for row in solution]
        home = next(iter(self.territory.clusters.values()), [])
        start = next((place for place, node in enumerate(nodes) if node in home), 0)
        return {"tour": [node.id for node in nodes[start:] + nodes[:start]]}

    def plan_of_sheet(self, sheet: Sheet) -> dict[str, Any]:
        if "node" not in sheet.columns:
            hint = "List the ids in the order of the tour, under the heading node."
            raise SpecError(Fault("there is no column node", sheet.header, hint))
        return {"tour": sheet.columns["node"]}

    def verify(self, plan: Plan) -> Judgement:
        territory = self.territory
        tour = [plan.row(territory.nodes, id, "tour", place) for place, id in enumerate(plan.read(TourPlan).tour)]
        if len(tour) > 1 and tour[0] is tour[-1]:  # the way back may be spelt out
            tour.pop()
        pairs = zip(tour, tour[1:] + tour[:1], strict=True)
        legs = [0.0 if origin is node else territory.between(origin, node) for origin, node in pairs]
        length = math.fsum(leg for leg in legs if leg < math.inf)
        return Judgement(
            objective=length,
            terms={"distance": length},
            keys={"tour": [node.id for node in tour]},
            violations=list(self._violations(tour, legs)),
            view=lambda: tour_view(territory, tour, legs, length),
        )

    def _violations(self, tour: Sequence[Row], legs: Sequence[float]) -> Iterator[tuple[str, str]]:
        cluster_of = self.territory.cluster_of
        visits = Counter(cluster_of[node] for node in tour)
        for name in self.territory.clusters:
            if visits[name] == 0:
                yield "cluster", f"{name} is not visited"
            elif visits[name] > 1:
                nodes = series([str(node) for node in tour if cluster_of[node] == name])
                yield "cluster", f"{name} is visited {visits[name]} times, at {nodes}"
        for place, leg in enumerate(legs):
            if leg == math.inf:
                yield "distance", f"there is no way from {tour[place]} to {tour[(place + 1) % len(tour)]}"
