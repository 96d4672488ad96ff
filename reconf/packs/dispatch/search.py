"""One run: the sample that all workers share, how candidates are scored, and the quality check."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from reconf.errors import SpecError
from reconf.formula.nodes import Formula
from reconf.native import Random, below
from reconf.pack import Clock, Search
from reconf.pack.goal import FigureReader, Goal, figures_read
from reconf.packs.dispatch.approximation import is_exact, quickest, waits
from reconf.packs.dispatch.climbing import climb
from reconf.packs.dispatch.genetic import Breeding, evolve
from reconf.packs.dispatch.measuring import JOBS, measure_random, measure_sequence
from reconf.packs.dispatch.quality import SAMPLES, Quality
from reconf.packs.dispatch.searcher import Split, TrialSearcher
from reconf.packs.dispatch.sequences import apportion, billiard
from reconf.packs.dispatch.settings import AUTO_ARRIVALS, POPULATION, PUBLISHED_ARRIVALS, DispatchSettings
from reconf.packs.dispatch.simulation import Queues, Sample, Simulator, draw_sample, total_wait
from reconf.packs.dispatch.system import Counts, Figures, System
from reconf.schedule.costs import OBJECTIVE
from reconf.search.searcher import Score
from reconf.solver.crew import DEFAULT_SEED
from reconf.spec.schema import Solver

_JOBS_A_SECOND = 2.5e8
_NOISE = 8.0  # about two standard errors of a mean wait, as a share of it, times the root of the number of jobs


def suggested_counts(system: System, goal: Goal) -> Counts:
    """The best by queueing formulas, for whichever of the two mean times the objective is about."""
    read = figures_read(goal.terms.values())
    return quickest(system, system.cycle, 0.0 if "mean_wait" in read and "mean_time_in_system" not in read else 1.0)


class Scorer:
    """For one thread. Rules must hold even if the wait is `margin` times what was simulated."""

    def __init__(self, system: System, goal: Goal, margin: float) -> None:
        self._system, self._margin, self._reader = system, margin, FigureReader(goal)
        self._costs = [self._reader.compiled(Formula(node)) for node in goal.costs()]
        self._shortfalls = [self._reader.compiled(Formula(node)) for node in goal.shortfalls()]

    def __call__(self, figures: Figures, handicap: float = 1.0) -> Score:
        """The objective sees the wait multiplied by the handicap."""
        gaps = [load - 1 + 1e-6 for load in figures.occupancy.tolist() if load >= 1 - 1e-9]
        try:
            self._reader.figures = self._system.figures(figures.share, figures.mean_wait * self._margin)
            gaps += [gap for shortfall in self._shortfalls if (gap := shortfall()) > 0]
            self._reader.figures = self._system.figures(figures.share, figures.mean_wait * handicap)
            return (float(bool(gaps)), sum(gaps), 0.0, *(cost() for cost in self._costs))
        except SpecError:
            return (2.0, 0.0, 0.0, *(math.inf for _ in self._costs))


class DispatchSearch(Search[Split]):
    engine, ends_itself = "dispatch", True
    kernels = ((total_wait, Queues),)

    def __init__(self, system: System, goal: Goal, settings: Solver, earlier: Counts | None) -> None:
        self._system, self._goal, self._settings, self._earlier = system, goal, settings, earlier
        self._own, self._published = goal.spec.settings(DispatchSettings), settings.algorithm == "ga"
        self._arrivals = self._own.arrivals or (PUBLISHED_ARRIVALS if self._published else AUTO_ARRIVALS)
        self._exact = is_exact(system) and not self._published
        self._seed = DEFAULT_SEED if settings.seed is None else settings.seed
        self._start = earlier or suggested_counts(system, goal)
        self.maximize = goal.sense == "maximize"
        self.most_workers = 1 if self._published or self._exact else None

    def first(self, late: Callable[[], bool]) -> tuple[Split, Score] | None:
        return None if self._published and not self._earlier else self._scored_start()

    def teams(self, randoms: Sequence[Random]) -> list[list[TrialSearcher]]:
        return [[self._searcher(np.random.default_rng(below(random, 2**31)))] for random in randoms]

    def finish(self, best: tuple[Split, Score] | None, late: Callable[[], bool]) -> tuple[Split, Score]:
        split, score = best or self._scored_start()
        return (replace(split, quality=self._quality(split.counts, late)) if self._own.quality_check else split), score

    def _scored_start(self) -> tuple[Split, Score]:
        score = self._judge(Clock(until=1))(self._start)
        assert score is not None
        return Split(self._start), score

    def _searcher(self, random: np.random.Generator) -> TrialSearcher:
        own, clock = self._own, Clock()
        pace = 1 / (1e-4 + (0 if self._exact else self._arrivals / _JOBS_A_SECOND))
        if not self._published:
            return TrialSearcher(climb(self._system, self._start, random), self._judge(clock), clock, pace)
        population = self._settings.population or POPULATION
        breeding = Breeding(population, min(own.elite, population - 1), own.tournament, own.generations)
        searcher = TrialSearcher(evolve(self._system, breeding, random), self._judge(clock), clock, pace)
        searcher.stopped_by = "generations"
        return searcher

    def _judge(self, clock: Clock) -> Callable[[Counts], Score | None]:
        scorer = Scorer(self._system, self._goal, self._margin)
        figures_of = self._exact_figures if self._exact else self._simulator(self._sample, clock)

        def judge(counts: Counts) -> Score | None:
            figures = figures_of(counts)
            return None if figures is None else scorer(figures, self._handicap(counts))

        return judge

    def _handicap(self, counts: Counts) -> float:
        """Among the many long cycles, some beat a better short one by luck. They must win by more than the noise."""
        if self._published or self._system.at_random or self._system.period:
            return 1.0
        shortness = sum(map(bool, counts)) * math.gcd(*counts) / sum(counts)
        return 1 + _NOISE * (1 - math.sqrt(shortness)) / math.sqrt(self._arrivals)

    def _exact_figures(self, counts: Counts) -> Figures:
        system, shares = self._system, np.array(counts) / sum(counts)
        return system.figures(shares, float((shares * waits(system, np.arange(len(shares)), shares)).sum()))

    def _simulator(self, sample: Sample, clock: Clock) -> Simulator:
        return Simulator(self._system, sample, clock, native=self._settings.backend != "closures")

    @cached_property
    def _sample(self) -> Sample:
        return draw_sample(self._system, self._arrivals, self._seed)

    @cached_property
    def _margin(self) -> float:
        """The verifier draws other random numbers, by which a rule on waiting that only just held would break."""
        if not figures_read(self._goal.rules.values()) & {"mean_wait", "mean_time_in_system"}:
            return 1.0
        system, counts = self._system, suggested_counts(self._system, self._goal)
        jobs = JOBS if self._exact else self._arrivals
        if system.at_random:
            measured = measure_random(system, np.array(counts) / sum(counts), jobs)
        else:
            measured = measure_sequence(system, billiard(counts).tolist(), jobs)
        return 1 + 2 * measured.half_width / (measured.figures.mean_wait or 1)

    def _quality(self, counts: Counts, late: Callable[[], bool]) -> Quality:
        """On a sample that the search has not seen, so that the result has no head start."""
        system, random = self._system, np.random.default_rng([self._seed, 3])
        sample = draw_sample(system, min(self._arrivals, PUBLISHED_ARRIVALS), self._seed + 1)
        simulate, scorer = self._simulator(sample, Clock(until=1)), Scorer(system, self._goal, self._margin)

        def score(tried: Counts) -> Score:
            figures = simulate(tried)
            assert figures is not None
            return scorer(figures)

        own = score(counts)
        rivals: list[Score] = []
        while len(rivals) < SAMPLES and not late():
            rivals.append(score(apportion(random.dirichlet(np.ones(len(counts))), system.cycle)))
        sign = -1 if self.maximize else 1
        curve = [sign * cost for cost in sorted(rival[OBJECTIVE] for rival in rivals) if math.isfinite(cost)]
        return Quality.of(len(rivals), sum(rival < own for rival in rivals), sign * own[OBJECTIVE], curve)
