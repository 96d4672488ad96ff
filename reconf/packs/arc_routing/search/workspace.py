"""One worker's plan, and the means to fill it and to read it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reconf.formula import substitute
from reconf.formula.native import ClosureProgram, Program
from reconf.formula.nodes import Formula, Read
from reconf.formula.scope import Epoch
from reconf.formula.types import NUMBER
from reconf.native import ABSENT, Routine, floats, ints, kernel, view
from reconf.packs.arc_routing.search.arrays import Arrays, blank
from reconf.packs.arc_routing.search.plan import ROUTE_SLOTS, SERVICE_SLOTS, District, Plan
from reconf.packs.arc_routing.search.scanning import Scanner, scan
from reconf.packs.arc_routing.walks import Solution
from reconf.search.searcher import Score

Pricing = Program | ClosureProgram


@kernel(inline=True)
def _length(district: District) -> float:
    return district.length


@kernel(inline=True)
def _load(district: District) -> float:
    return district.load


@kernel(inline=True)
def _q(district: District) -> float:
    return district.q


@kernel(inline=True)
def _share(district: District) -> float:
    return district.share


def pricing_of(formula: Formula, epoch: Epoch, native: bool) -> Pricing:
    """A routine takes only whole numbers, so the formula reads its measures from a `District` instead."""
    vehicle, *measures = formula.variables
    body = substitute(formula.body, {measure: Read(NUMBER, measure.name, ()) for measure in measures})
    reads = {"length": _length, "load": _load, "q": _q, "share": _share}
    program = Program if native else ClosureProgram
    return program([replace(formula, body=body, variables=(vehicle,))], epoch, District, reads)


class Workspace:
    def __init__(self, arrays: Arrays, pricing: Pricing | None, native: bool) -> None:
        self.arrays, work, district = arrays, arrays.work, District()
        count, routes, ways = len(work.demand), work.routes, len(arrays.ways)
        self.plan = Plan(
            work=work,
            gaps=arrays.gaps(),
            has_formula=pricing is not None,
            formula=pricing.bind(district).routines[0] if pricing else ABSENT,
            district=district,
            **blank(ints, count, "after", "before", "way", "route", "noted", "best_after", "best_way"),
            **blank(ints, routes, "head", "size", "links", "degrees", "faulty", "route_noted", "best_head"),
            **blank(floats, routes, "load", "length", "price"),
            leg=floats(count),
            was=ints(SERVICE_SLOTS * count),
            was_leg=floats(count),
            route_was=ints(ROUTE_SLOTS * routes),
            route_was_sums=floats(3 * routes),
            way_cost=floats(ways),
            way_before=ints(ways),
            best_missing=work.services,
        )
        self._scanner = Scanner(
            plan=self.plan,
            first_entering=arrays.first_entering,
            entering=arrays.entering,
            meant_for=ints(work.services, -1),
            wanted=ints(work.services),
        )
        self._scan = Routine.of(scan, self._scanner, native=native)

    def lay(self, solution: Solution) -> None:
        """Starts again from as much of a solution as keeps the rules."""
        plan, work = self.plan, self.plan.work
        for array in (plan.leg, plan.size, plan.links, plan.degrees, plan.faulty, plan.load, plan.length, plan.price):
            view(array)[:] = 0
        view(plan.after)[:] = view(plan.before)[:] = np.arange(len(plan.after))
        view(plan.way)[:], view(plan.head)[:] = view(work.first_way)[:-1], view(work.depot)
        view(plan.route)[:] = np.r_[np.full(work.services, -1), np.arange(len(self.arrays.homes))]
        plan.missing = plan.was_missing = plan.best_missing = work.services
        plan.faults, plan.cost, plan.best_cost = 0, 0.0, 0.0
        view(plan.best_head)[:], view(plan.best_after)[:] = view(plan.head), view(plan.after)
        for route, ways in enumerate(solution):
            if ways:
                view(self._scanner.wanted)[: len(ways)] = ways
                self._scan(route, 0, len(ways))

    def complete(self, meant_for: Sequence[int] | None) -> None:
        """Scans for what is missing: first near by, or what is meant for each route, and then whatever fits."""
        work = self.plan.work
        view(self._scanner.meant_for)[:] = -1 if meant_for is None else meant_for
        largest_first = sorted(range(work.routes), key=lambda route: (not self.plan.size[route], -work.capacity[route]))
        for thorough in (0, 1):
            for route in largest_first:
                if self.plan.missing:
                    self._scan(route, thorough, 0)

    def score(self) -> Score:
        cost = self.plan.best_cost
        return (
            0.0,
            0.0,
            float(self.plan.best_missing + self.arrays.assignment.cut_off),
            cost if abs(cost) > 1e-20 else 0.0,
        )

    def best(self) -> Solution:
        plan, services = self.plan, self.plan.work.services
        after, way = view(plan.best_after).tolist(), view(plan.best_way).tolist()
        routes = []
        for head in plan.best_head:
            ring = [head] if head >= 0 else []
            while ring and after[ring[-1]] != head:
                ring.append(after[ring[-1]])
            routes.append(tuple(way[service] for service in ring if service < services))
        return tuple(routes)

    def usual_cost(self) -> float:
        """Of a service with the gap after it, leaving out what serving costs beyond driving, which no order changes."""
        plan = self.plan
        gaps = view(plan.leg)[: plan.work.services]
        inner = gaps[view(plan.after)[: plan.work.services] < plan.work.services]
        usual = self.arrays.typical_cost + (
            float(np.mean(np.minimum(inner, 10 * self.arrays.typical_cost))) if len(inner) else 0.0
        )
        return usual if math.isfinite(usual) else self.arrays.typical_cost
