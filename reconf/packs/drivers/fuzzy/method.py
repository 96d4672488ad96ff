"""`fuzzy-se` for one worker: it tunes the weights, and evolves the best schedule that the tuning built."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reconf.native import Random, Routine, floats, ints
from reconf.packs.drivers.covering.cover import Cover, Indexes, Numbers
from reconf.packs.drivers.covering.record import Record
from reconf.packs.drivers.covering.steps import EVALUATION, Steps
from reconf.packs.drivers.fuzzy.evolution import Schedule, evolve
from reconf.packs.drivers.fuzzy.tuning import tune
from reconf.packs.drivers.settings import DriverSettings
from reconf.search.clock import Clock, progress

POPULATION, PATIENCE = 100, 1000
TUNING = 0.5  # the most of a run's budget that the weights may take


@dataclass(frozen=True)
class Parameters:
    memberships: Numbers  # a row for each shift
    durations: Numbers
    own: DriverSettings
    population: int
    patience: int  # iterations without a better schedule


class FuzzyEvolution:
    stopped_by = "max_top_dog_age"

    def __init__(self, cover: Cover, parameters: Parameters, random: Random) -> None:
        self.record, self.clock, self._parameters, own = Record(cover), Clock(), parameters, parameters.own
        self._random = np.random.default_rng(random.state)
        self._chosen, self._weights = ints(cover.pieces + cover.shifts), floats(parameters.memberships.shape[1])
        self._best_weights, self._best_cost = self._weights.copy(), math.inf
        self._penalty = cover.pieces * float(cover.cost.max()) + 1  # for a piece left out: more than any schedule
        self.pace = 2e8 / (1e4 + cover.size)
        self._schedule = Schedule(
            shifts=cover.by_shift,
            holders=cover.by_piece,
            cost=cover.cost,
            exact=cover.exact,
            duration=parameters.durations,
            order=np.argsort(cover.choices, kind="stable"),
            memberships=parameters.memberships,
            weights=self._weights,
            random=random,
            leniency=own.leniency,
            mutation_rate=own.mutation_rate,
            shortlist=ints(own.shortlist),
            merits=floats(own.shortlist),
            times=ints(cover.pieces),
            chosen=self._chosen,
            leaving=ints(len(self._chosen)),
        )
        self._evolve = Routine.of(evolve, self._schedule, native=cover.native)

    def offer(self, shifts: Indexes) -> None:
        self.record.note(shifts)

    def built(self, weights: Numbers) -> Indexes:
        """A schedule from nothing."""
        self._weights[:], self._schedule.count = weights, 0
        self._evolve(0)
        return self._chosen[: self._schedule.count].copy()

    def steps(self) -> Steps[None]:
        parameters, schedule = self._parameters, self._schedule
        sizes = len(self._weights), parameters.population, parameters.own.generations
        for visits in tune(self._cost_of, *sizes, self._random):
            yield visits
            if progress(self.clock) > TUNING:
                break
        self._weights[:], schedule.count = self._best_weights, len(self.record.shifts)
        self._chosen[: schedule.count] = self.record.shifts
        age = 0
        while age < parameters.patience:
            self._evolve(1)
            age = 0 if self._note() else age + 1
            yield EVALUATION

    def _cost_of(self, weights: Numbers) -> Steps[float]:
        self.built(weights)
        self._note()
        cost = self._schedule.spent + self._penalty * self._schedule.left_out
        if cost < self._best_cost:
            self._best_weights, self._best_cost = weights, cost
        yield EVALUATION
        return cost

    def _note(self) -> bool:
        schedule, record = self._schedule, self.record
        promising = (schedule.left_out, schedule.spent) < (record.left_out, record.cost)
        return promising and record.note(self._chosen[: schedule.count])
