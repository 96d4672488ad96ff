"""One run: it gets the candidates, bounds their cost, and sets the workers going."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Protocol

import numpy as np

from reconf.errors import Fault, Place
from reconf.native import Random
from reconf.native.ahead import Job
from reconf.pack import Clock, Search
from reconf.packs.drivers.candidates import Candidates, generated_candidates, given_candidates
from reconf.packs.drivers.covering import bidding, cover, greedy, prices, simplex, weighting
from reconf.packs.drivers.covering.cover import Indexes
from reconf.packs.drivers.covering.improver import Improver, solvable
from reconf.packs.drivers.covering.prices import Relaxation
from reconf.packs.drivers.covering.record import Record
from reconf.packs.drivers.covering.steps import Meter, Steps, finish
from reconf.packs.drivers.fuzzy import evolution, memberships
from reconf.packs.drivers.fuzzy.method import PATIENCE, POPULATION, FuzzyEvolution, Parameters
from reconf.packs.drivers.generation import enumeration, reshaping
from reconf.packs.drivers.generation.rulebook import Rulebook
from reconf.packs.drivers.settings import DriverSettings
from reconf.packs.drivers.solution import Key, Solution, Summary
from reconf.packs.drivers.work import Given, Rules, Work
from reconf.search.ranking import is_better
from reconf.search.running import MOST_SECONDS
from reconf.search.searcher import Score
from reconf.solver.crew import DEFAULT_SEED
from reconf.spec import Solver

FEW = 30  # pieces: so few are proved in less time than it takes to load HiGHS
MENDING = 500_000_000  # visits: about half a second
_PREPARING = 1 << 20  # a random stream that no worker has


class Method(Protocol):
    record: Record
    clock: Clock
    pace: float
    stopped_by: str

    def offer(self, shifts: Indexes) -> None: ...
    def steps(self) -> Steps[None]: ...


class ShiftSearch(Search[Solution]):
    """`auto`."""

    engine = "drivers"

    def __init__(self, work: Work, settings: Solver, earlier: Mapping[Key, float], warnings: list[Fault]) -> None:
        """`earlier` has the shifts of a result to start from that are still legal, with their costs."""
        self.work, self._settings, self._earlier, self._warnings = work, settings, earlier, warnings
        self._own, self._native = work.spec.settings(DriverSettings), settings.backend != "closures"
        self._random = Random.seeded(DEFAULT_SEED if settings.seed is None else settings.seed, _PREPARING)
        self._rulebook = Rulebook(work, work.shifts, native=self._native) if isinstance(work.shifts, Rules) else None
        self.kernels = [(cover.cut, cover.Cut), (cover.rank, cover.Ranking), (prices.ascend, prices.Climb)]
        self.kernels += [(greedy.take_greedily, greedy.Greed), *self._own_kernels()]
        if self._rulebook:
            self.kernels += [(enumeration.list_shifts, enumeration.Listing), (reshaping.reshape, reshaping.Reshaping)]
        self.least: float | None = None  # the bound over the candidates, which is a proof only if they are complete

    def first(self, late: Callable[[], bool]) -> tuple[Solution, Score]:
        began, settings = time.perf_counter(), self._settings
        seconds = settings.time or (math.inf if settings.max_evals else MOST_SECONDS)

        def used() -> float:
            return math.inf if late() else (time.perf_counter() - began) / seconds

        self.candidates = candidates = self._candidates(used)
        self.first_round = min(3.0, 0.02 + candidates.cover.size / 50_000)
        self._start = start = Record(candidates.cover)
        start.note(self._completed(self._earlier))
        if candidates.cover.shifts:
            self._root = Relaxation.cold(solvable(candidates.cover))
            finish(self._root.converge(), lambda: used() > 0.8)
            self._prepare(start, used)
            self.raise_bound(candidates.cover.rounded_up(self._root.bound))
        return self.solution(start), self.score(start)

    def teams(self, randoms: Sequence[Random]) -> list[list[Worker]]:
        shifts = self._start.shifts
        return [[Worker(self, self._method(random), shifts)] for random in randoms if self.candidates.cover.shifts]

    def finish(self, best: tuple[Solution, Score] | None, late: Callable[[], bool]) -> tuple[Solution, Score]:
        assert best is not None
        shifts = self.candidates.without_idle_rides(best[0].shifts)
        return best[0]._replace(shifts=shifts, candidates=self._summary()), best[1]

    def raise_bound(self, bound: float) -> None:
        self.least = max(bound, self.least or 0.0)
        self.bound = self.least if self.candidates.complete and not self.candidates.uncoverable else None

    def solution(self, record: Record) -> Solution:
        keys = tuple(self.candidates.keys[shift] for shift in record.shifts.tolist())
        return Solution(keys, self.candidates.nearest, self._summary())

    def score(self, record: Record) -> Score:
        return (0.0, 0.0, record.left_out + self.candidates.uncoverable, record.cost)

    def _summary(self) -> Summary:
        candidates = self.candidates
        return Summary(candidates.cover.shifts, candidates.complete, None if candidates.uncoverable else self.least)

    def _candidates(self, used: Callable[[], float]) -> Candidates:
        if isinstance(self.work.shifts, Given):
            return given_candidates(self.work, self.work.shifts, native=self._native)
        assert self._rulebook is not None
        earlier = {key: cost for key, cost in self._earlier.items() if isinstance(key, tuple)}
        candidates = generated_candidates(self._rulebook, self._own.candidates, earlier, self._random, used)
        if not candidates.complete:
            message = (
                f"not all legal shifts could be kept: the plan uses the {candidates.cover.shifts:,} most promising"
            )
            self._warn(
                message, f"solver.candidates is {self._own.candidates:,}. Raise it, or give more time, to have more."
            )
        return candidates

    def _warn(self, message: str, hint: str) -> None:
        self._warnings.append(Fault(message, Place(self.work.spec.file), hint))

    def _completed(self, keys: Collection[Key]) -> Indexes:
        """Those of these shifts that fit together, and others for what they leave."""
        whole, shifts = self.candidates.cover, self.candidates.numbers(keys) if keys else np.empty(0, np.int64)
        shifts = whole.without_clashes(shifts)
        rest = whole.part(done=whole.times_covered(shifts) > 0)
        return whole.trimmed(np.append(shifts, rest.shift_ids[greedy.greedy(rest)]))

    def _relaxed(self, give_up: Callable[[], bool]) -> Relaxation | None:
        spare = np.arange(self.candidates.cover.shifts, self._root.cover.shifts)
        return simplex.solved(self._root, spare, give_up)

    def _own_kernels(self) -> list[Job]:
        return [(bidding.sweep, bidding.Auction), (weighting.wander, weighting.Walk)]

    def _prepare(self, start: Record, used: Callable[[], float]) -> None:
        """HiGHS only sharpens the bound. The search keeps the volume algorithm's prices, which are less lopsided."""
        if self.candidates.fitting:
            start.note(self._completed(self.candidates.fitting))
        if start.left_out:
            self._mend(start, used)
        whole, bound = self.candidates.cover, self._root.bound
        unsettled = whole.rounded_up(bound) < min(start.cost, whole.rounded_up(1.002 * bound))
        if (
            unsettled
            and whole.pieces > FEW
            and simplex.is_quick(whole)
            and (exact := self._relaxed(lambda: used() > 0.3))
        ):
            self.raise_bound(whole.rounded_up(exact.bound))

    def _mend(self, start: Record, used: Callable[[], float]) -> None:
        """Greed seldom covers exact pieces. A short search does, so that even the briefest run has a whole plan."""
        improver, visits = Improver(start.cover, self._root, self._random), 0
        improver.offer(start.shifts)
        for step in improver.steps():
            visits += step
            if not improver.record.left_out or visits > min(MENDING, 10_000 * start.cover.size) or used() > 0.7:
                break
        start.note(improver.record.shifts)

    def _method(self, random: Random) -> Method:
        return Improver(self.candidates.cover, self._root, random)


class FuzzySearch(ShiftSearch):
    most_workers, ends_itself = 1, True

    def _own_kernels(self) -> list[Job]:
        mending = super()._own_kernels() if any(self.work.exactly_once) else []
        return [(evolution.evolve, evolution.Schedule), *mending]

    def finish(self, best: tuple[Solution, Score] | None, late: Callable[[], bool]) -> tuple[Solution, Score]:
        """The published method is for covers, and may find no way to fit exact pieces together."""
        assert best is not None
        record = Record(self.candidates.cover)
        record.note(self.candidates.numbers(best[0].shifts))
        if record.left_out:
            self._mend(record, lambda: float(late()))
            if is_better(self.score(record), best[1]):
                self._warn("fuzzy-se left pieces out, so auto completed its plan", "auto suits exactly_once better.")
                best = self.solution(record), self.score(record)
        return super().finish(best, late)

    def _prepare(self, start: Record, used: Callable[[], float]) -> None:
        work, candidates, settings = self.work, self.candidates, self._settings
        criteria = finish(memberships.written(work, candidates), lambda: used() > 0.9) if work.criteria else None
        if work.criteria and criteria is None:
            self._warn("there was no time to work out the criteria, so the paper's were used", "Give more time.")
        relaxed = self._relaxed(lambda: used() > 0.7)
        if relaxed is None:
            self._warn("HiGHS did not solve the LP in time, so its fractions were estimated", "Give more time.")
        self._root = relaxed or self._root
        fractions = memberships.by_fraction(self._root.fractions[: candidates.cover.shifts])
        table = np.column_stack(
            [*(memberships.published(work, candidates) if criteria is None else criteria), fractions]
        )
        limits = settings.population or POPULATION, settings.max_top_dog_age or PATIENCE
        self._parameters = Parameters(table, memberships.durations(work, candidates), self._own, *limits)
        if not self._earlier:  # so that the result is this algorithm's own
            start.left_out = math.inf
        start.note(
            FuzzyEvolution(candidates.cover, self._parameters, self._random).built(
                np.full(table.shape[1], 1 / table.shape[1])
            )
        )

    def _method(self, random: Random) -> Method:
        return FuzzyEvolution(self.candidates.cover, self._parameters, random)


class Worker:
    def __init__(self, search: ShiftSearch, method: Method, start: Indexes) -> None:
        self._search, self._method, self.clock = search, method, method.clock
        self.pace, self.stopped_by = method.pace, method.stopped_by
        method.offer(start)
        self._meter = Meter(method.steps(), self.clock)

    def run(self) -> None:
        search, record = self._search, self._method.record
        if search.least is not None and not record.left_out and not is_better([search.least], [record.cost]):
            self.stopped_by = "stalled"  # nothing better can be made of these candidates
            return
        self._meter.run()
        search.raise_bound(record.bound)

    def score(self) -> Score:
        return self._search.score(self._method.record)

    def best(self) -> Solution:
        return self._search.solution(self._method.record)

    def offer(self, solution: Solution, score: Score) -> None:
        """Another machine may have generated other shifts. Without those, the offer is seldom better."""
        self._method.offer(self._search.candidates.numbers(solution.shifts))
