"""The workers of each algorithm, as the runner sees them."""

from __future__ import annotations

import math

import numpy as np

from reconf.native import Random, Routine, floats, ints, view
from reconf.packs.arc_routing import ArcSettings
from reconf.packs.arc_routing.search.agents import Market, take_turn
from reconf.packs.arc_routing.search.annealing import Annealing, anneal
from reconf.packs.arc_routing.search.arrays import Arrays, blank
from reconf.packs.arc_routing.search.insertion import Inserter
from reconf.packs.arc_routing.search.local_search import Walk
from reconf.packs.arc_routing.search.memetic import DPX, OX, PMX, Population, evolve
from reconf.packs.arc_routing.search.polishing import Polisher, polish
from reconf.packs.arc_routing.search.rebuilding import rebuild
from reconf.packs.arc_routing.search.trial import Trial
from reconf.packs.arc_routing.search.workspace import Workspace
from reconf.packs.arc_routing.walks import Solution
from reconf.search.clock import Clock, progress
from reconf.search.searcher import Score

HOT, WARM, COLD = 0.5, 0.15, 0.04  # first temperatures, and the last, in usual costs of a service
LONG = 100  # services in a route from which polishing takes most of the evaluations
CLOSE = 0.01  # a start within this share of the bound is worth keeping, and only warmed
FOLLOW_FROM = 0.6  # following the leader sooner would make all workers one


class Annealer:
    """`auto`, or with `trading` the agents."""

    def __init__(self, workspace: Workspace, random: Random, native: bool, trading: bool, bound: float | None) -> None:
        self._bound = bound
        self._workspace, plan = workspace, workspace.plan
        count, routes = len(plan.after), plan.work.routes
        self.clock, self.pace = Clock(), 100_000.0
        inserter = Inserter(
            plan=plan, random=random, large=workspace.arrays.large, passes=ints(routes), tried=ints(routes)
        )
        self._trial = trial = Trial(
            plan=plan,
            inserter=inserter,
            random=random,
            keys=floats(count),
            **blank(ints, count, "pool", "left_out", "spare"),
        )
        polisher = Polisher(
            plan=plan,
            random=random,
            label=floats(count),
            **blank(ints, count, "inside", "members", "hop", "reached", "parent", "tips", "ring"),
        )
        move = Routine.of(rebuild, trial, native=native)
        self._annealing = Annealing(
            trial=trial,
            polisher=polisher,
            clock=self.clock,
            random=random,
            move=Routine.of(take_turn, Market(trial=trial, reoptimize=move), native=native) if trading else move,
            polish=Routine.of(polish, polisher, native=native),
        )
        self._anneal = Routine.of(anneal, self._annealing, native=native)
        self._started = False

    def run(self) -> None:
        if not self._started:
            self.offer((), ())
        self._anneal()

    def score(self) -> Score | None:
        return self._workspace.score() if self._started else None

    def best(self) -> Solution:
        return self._workspace.best()

    def offer(self, solution: Solution, score: Score) -> None:
        if self._started and progress(self.clock) < FOLLOW_FROM and score[2] == self._workspace.score()[2]:
            return
        plan = self._workspace.plan
        self._workspace.lay(solution)
        left_out = np.flatnonzero(view(plan.route) < 0)
        view(self._trial.left_out)[: len(left_out)] = left_out
        self._annealing.polish_left = 0  # its region is no more
        if not self._started:
            self._started = True
            self._set_scales()

    def _set_scales(self) -> None:
        """Temperatures and penalties follow from the first solution, so that units do not matter."""
        workspace, annealing, trial = self._workspace, self._annealing, self._trial
        plan, work, arrays = workspace.plan, workspace.plan.work, workspace.arrays
        usual, used = workspace.usual_cost(), view(plan.size) > 0
        length = float(view(plan.length).sum() + view(work.trip_cost)[used].sum())
        annealing.worth = abs(plan.cost) / length if plan.has_formula and plan.cost and length > 1e-20 else 1.0
        size = work.services / max(1, int(used.sum()))
        close = self._bound is not None and plan.cost - self._bound < CLOSE * usual * work.services
        heat = WARM if close else HOT * (1.6 if plan.has_formula else 2.0 if size < LONG / 2 else 1.0)
        heat /= max(1.0, math.sqrt(work.services / 1000))  # a large town has too few trials to recover from more
        annealing.hottest, annealing.cooling = heat * usual, min(0.5, COLD / heat)
        annealing.polishing = min(10.0, max(0.02, (size / LONG) ** 2)) * (0.5 if plan.has_formula else 1.0)
        plan.forfeit = 10 * (abs(plan.cost) + max(1.0, annealing.worth) * arrays.longest_trip())
        demands = view(work.demand)[view(work.demand) > 0]
        if len(demands):
            plan.penalty = 4 * annealing.worth * usual / float(demands.mean())
            trial.least_penalty, trial.most_penalty = plan.penalty / 100, 1e4 * plan.forfeit / float(demands.min())


class Breeder:
    """`memetic`. It starts from random walks, and takes no notice of any other."""

    def __init__(self, arrays: Arrays, size: int, settings: ArcSettings, random: Random, native: bool) -> None:
        self._arrays, count = arrays, len(arrays.work.demand)
        self.clock, self.pace = Clock(), 3e6 / (count + 10) / math.sqrt(1 + count / 500)
        mutants, pairs = brood(size, settings)
        walk = Walk(
            work=arrays.work,
            gaps=arrays.gaps(),
            clock=self.clock,
            impassable=math.ceil(count * arrays.longest_trip()),
            noise=1e-7 * arrays.typical_cost,
            leg=floats(count),
            **blank(ints, count, "order", "way", "place", "restless", "spare"),
        )
        self._population = Population(
            walk=walk,
            clock=self.clock,
            random=random,
            crossover={"ox": OX, "pmx": PMX, "dpx": DPX}[settings.crossover],
            size=size,
            orders=ints(2 * size * count),
            ways=ints(2 * size * count),
            **blank(floats, size, "lengths", "child_lengths", "fitness"),
            ranking=ints(size),
            mutants=ints(mutants),
            couples=ints(2 * pairs),
            **blank(ints, count, "marks", "first_next", "second_next", "best"),
        )
        self._evolve = Routine.of(evolve, self._population, native=native)

    def run(self) -> None:
        self._evolve()

    def score(self) -> Score | None:
        length = self._population.best_length
        if length >= self._population.walk.impassable:
            return None
        return 0.0, 0.0, float(self._arrays.assignment.cut_off), length + self._arrays.work.trip_cost[0]

    def best(self) -> Solution:
        ways, real = view(self._population.best), len(self._arrays.assignment.ways)
        ways = np.roll(ways, -int(ways.argmax()))  # a depot's way is the last of all
        return (tuple(ways[ways < real].tolist()),)

    def offer(self, solution: Solution, score: Score) -> None:
        """Migration is no part of the published algorithm."""


def brood(size: int, settings: ArcSettings) -> tuple[int, int]:
    """How many mutants and how many pairs of children a generation has."""
    mutants = round(settings.mutation_rate * size)
    pairs = min(round(settings.crossover_rate * size / 2), (size - mutants) // 2)
    return mutants or int(not pairs), pairs
