"""Runs of tabu search that start between good plans, which are kept apart less and less as time passes."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.shop.ceiling import Ceiling
from reconf.engines.shop.method import Method
from reconf.engines.shop.paths import Paths, empty_paths
from reconf.engines.shop.plan import Draft, Plan
from reconf.engines.shop.tabu import MEMORY, Tabu, search
from reconf.native import Random, Routine, below, floats, ints, uniform, view
from reconf.native.random import bits
from reconf.search.clock import Clock, progress

if TYPE_CHECKING:
    from numpy.typing import NDArray

_TENURE, _TENURE_SPREAD, _TRANSFER_TENURE = 5, 7, 10
_THRIFT = 0.5
_PATIENCE = 20  # steps for each task, without a shorter plan, that end a run
_MEMBERS = 0.8  # times the root of the number of runs that there is time for
_APART = 0.3  # of the first members' distance from each other


@dataclass(frozen=True, eq=False)
class _Member:
    length: float
    draft: Draft
    start: NDArray[np.float64]
    place: NDArray[np.int64]  # in its resource's sequence

    def distance(self, other: _Member) -> float:
        shared = self.draft.resource == other.draft.resource
        return float(np.abs(self.place - other.place)[shared].sum() + 2 * (~shared).sum())


def new_tabu(paths: Paths, clock: Clock, random: Random) -> Tabu:
    tasks = paths.plan.rules.tasks
    return Tabu(
        paths=paths,
        clock=clock,
        random=random,
        tenure=_TENURE,
        tenure_spread=_TENURE_SPREAD,
        transfer_tenure=_TRANSFER_TENURE,
        thrift=_THRIFT,
        tabu_until=ints(MEMORY),
        resting_until=ints(tasks),
        cursor=ints(paths.plan.rules.resources, tasks),
        run_order=ints(tasks),
        run_start=floats(tasks),
        run_resource=ints(tasks),
        best_order=ints(tasks),
        best_resource=ints(tasks),
    )


class EliteSearch(Method):
    def __init__(self, plan: Plan, ceiling: Ceiling, clock: Clock, random: Random, *, native: bool) -> None:
        self._plan, self._clock, self._random = plan, clock, random
        self._tabu = new_tabu(empty_paths(plan, ceiling), clock, random)
        self._search = Routine.of(search, self._tabu, native=native)
        self._members: list[_Member] = []

    def records(self) -> int:
        return self._tabu.records

    def best(self) -> Draft:
        return Draft(view(self._tabu.best_order).copy(), view(self._tabu.best_resource).copy())

    def steps(self, first: Draft) -> Iterator[None]:
        """The plan must hold the times of some schedule, as a measure of how long one can be."""
        paths, start_time = self._tabu.paths, self._plan.rules.start_time
        last_end = max(float(view(self._plan.timetable.wrapup_end).max()), self._plan.rules.now)
        room = 2 * (last_end - start_time) + self._plan.network.unit * len(first.order)
        paths.target, paths.forbidden = start_time + room + max(paths.offset), 1e3 * room
        while True:
            yield from self._round(first)
            first = self._members[0].draft

    def _round(self, first: Draft) -> Iterator[None]:
        """Breeds one population, until the clock starts another round."""
        clock = self._clock
        patience = _PATIENCE * min(len(first.order), 1000)
        began, runs = progress(clock), 1
        self._members = [(yield from self._run(first, patience))]
        size = self._affordable(began, runs)
        while len(self._members) < size:
            self._members.append((yield from self._run(self._shuffled(self._members[0]), patience)))
            runs += 1
            size = self._affordable(began, runs)
        apart = _APART * _mean_distance(self._members)
        through = 0.0
        while progress(clock) > through - 0.25:
            through = progress(clock)
            if offered := self.take_offer():
                self._members.append((yield from self._run(offered, 0)))
            self._members.append((yield from self._run(self._child(), patience)))
            self._cull(size, max(1.0, apart * (1.0 - progress(clock))))

    def _affordable(self, began: float, runs: int) -> int:
        """How many members can be brought to agree in the time, judging by the runs so far."""
        spent = (progress(self._clock) - began) % 1.0
        expected = runs / spent if spent > 0.0 else math.inf
        return int(min(30.0, max(1.0, _MEMBERS * math.sqrt(expected) - 1.0)))

    def _run(self, draft: Draft, patience: int) -> Generator[None, None, _Member]:
        tabu = self._tabu
        draft.write(self._plan)
        tabu.patience = patience
        self._search(1)
        yield
        while tabu.stalled < patience:
            self._search(0)
            yield
        found = Draft(view(tabu.run_order).copy(), view(tabu.run_resource).copy())
        by_resource = np.argsort(found.resource[found.order], kind="stable")
        resources = found.resource[found.order[by_resource]]
        place = np.empty_like(by_resource)
        place[found.order[by_resource]] = np.arange(len(place)) - np.searchsorted(resources, resources)
        return _Member(tabu.run_length, found, np.where(found.resource >= 0, view(tabu.run_start), 0.0), place)

    def _noise(self) -> NDArray[np.float64]:
        return np.random.Generator(np.random.PCG64(bits(self._random))).random(len(self._plan.order))

    def _shuffled(self, member: _Member) -> Draft:
        """A plan far from a member's, but for its frozen starts."""
        shift = (self._noise() - 0.5) * np.ptp(member.start) * (1 - view(self._plan.network.pinned))
        return Draft(np.argsort(member.start + shift, kind="stable"), member.draft.resource)

    def _child(self) -> Draft:
        """A plan part of the way from one member to another. It keeps each order of two tasks on which they agree."""
        members, random = self._members, self._random
        if len(members) == 1:
            return members[0].draft
        k = below(random, len(members))
        one, other = members[k], members[(k + 1 + below(random, len(members) - 1)) % len(members)]
        share = 0.25 + 0.25 * uniform(random)
        start = (1.0 - share) * one.start + share * other.start
        resource = np.where(self._noise() < share, other.draft.resource, one.draft.resource)
        order = one.draft.order
        return Draft(order[np.argsort(start[order], kind="stable")], resource)

    def _cull(self, size: int, apart: float) -> None:
        """Drops the worse of the newest member and any that is too near it, and then the worst."""
        *members, child = self._members
        near = [member for member in members if child.distance(member) < apart]
        if all(child.length <= member.length for member in near):
            members = [child, *(member for member in members if member not in near)]
        self._members = sorted(members, key=lambda member: member.length)[:size]


def _mean_distance(members: list[_Member]) -> float:
    return sum(member.distance(members[k - 1]) for k, member in enumerate(members)) / len(members)
