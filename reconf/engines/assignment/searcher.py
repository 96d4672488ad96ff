"""Runs the annealing of an assignment in cycles, at temperatures that suit the costs around it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.assignment.annealing import ANNEAL, FEWEST_SAMPLES, RELIEVE, SAMPLE, START, SURVEY, Annealing, work
from reconf.engines.assignment.chains import Chains
from reconf.engines.assignment.ledger import HUGE, Ledger
from reconf.engines.assignment.packing import Move, Packing, Table
from reconf.engines.assignment.rematching import new_rematching
from reconf.engines.assignment.units import Units
from reconf.engines.cycles import Cycle, begin_cycle, phase
from reconf.native import Random, Routine, floats, ints, view
from reconf.schedule.costs import BROKEN, LEFT_OUT, OBJECTIVE
from reconf.schedule.model import Model
from reconf.schedule.rules import INF
from reconf.schedule.timetable import Solution
from reconf.search.clock import Clock, running
from reconf.search.ranking import is_better
from reconf.search.searcher import Score

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.engines.assignment.units import Array

MOST_SAMPLES = 4000
LONGEST_CYCLE = 30_000  # evaluations for each unit
MATCHED_CHOICES = 200
REACH = 30  # how many changes of the largest size a level must outweigh in the next


def sizes_of(changes: Array) -> Array:
    """In order, without those that are nothing or stand for infinity."""
    sizes = np.abs(changes)
    return np.sort(sizes[(sizes > 1e-9 * min(1.0, sizes.max(initial=0.0))) & (sizes < 1e-3 * HUGE)])


class Assigner:
    """One worker."""

    def __init__(self, model: Model, units: Units, table: Table, random: Random) -> None:
        self.clock = Clock()
        self._model, self._units, self._table = model, units, table
        self._state = _annealing(model, units.capacity, table, random, self.clock)
        self._work = Routine.of(work, self._state, native=model.native)
        self._best: tuple[Score, NDArray[np.int64]] | None = None
        self._weight, self._guided, self._cycles = floats(0), False, 0
        whole = model.guidance.other_cost is not None
        per_column = units.count / table.columns
        steps = 60 + 2 * min(per_column, 64) + (0 if table.tabular else per_column + whole * units.count / 4)
        # Large tables do not stay in the cache.
        self.pace = 1.6e8 / steps / (1 + min(len(table.reduced), 2_000_000) / 200_000)

    def sample(self, columns: NDArray[np.int64]) -> Array:
        """How single shifts change the score of an assignment."""
        self._start(columns)
        self._work(SAMPLE)
        return view(self._state.samples).reshape(-1, len(self._state.weight)).copy()

    def survey(self) -> Array:
        """By column and unit, what the unit adds to the first rank if it is the only one placed."""
        state, table = self._state, self._table
        state.alone = alone = floats(table.columns * table.units)
        # An assignment that leaves out locked work must not pass for the best.
        view(state.best_score)[:] = -INF
        self._start(ints(table.units, table.columns - 1))
        self._work(SURVEY)
        view(state.best_score)[:], state.improved, state.alone = INF, False, floats(0)
        return alone.reshape(table.columns, table.units)

    def prepare(self, weight: Array, columns: NDArray[np.int64], *, guided: bool, pooled: bool) -> None:
        """Starts it from columns that the units may go to. It is guided if the reduced costs tell them apart.

        It is pooled if the goal is a sum over tasks and resources, and that of a resource is no sum over its tasks.
        """
        self._start(columns)
        self._weight, self._guided = weight, guided
        informed = guided or view(self._table.load).any()
        self._state.chain_share = 0.95 if self._table.tabular else 0.5 if informed else 0.1
        self._state.rematch_share = 0.8 if pooled else 0.0

    def run(self) -> None:
        state = self._state
        while running(self.clock):
            if not state.cycle.length or phase(state.cycle, self.clock) >= 1.0:
                self._begin_cycle()
            self._work(ANNEAL)
        self._judge()

    def score(self) -> Score | None:
        return self._best and self._best[0]

    def best(self) -> Solution:
        assert self._best
        return self._units.solution(self._best[1], self._model.rules)

    def offer(self, solution: Solution, score: Score) -> None:
        columns = ints(self._units.count)
        columns[self._units.of_task] = solution.resource % self._table.columns
        if self._units.allowed[columns, np.arange(len(columns))].all():
            self._judge(columns)

    def _start(self, columns: NDArray[np.int64]) -> None:
        view(self._state.start)[:] = columns
        self._work(START)

    def _judge(self, columns: NDArray[np.int64] | None = None) -> None:
        """Scores afresh the kernel's best assignment, or another, so that no rounding from the moves is reported."""
        state = self._state
        if columns is None and not state.improved:
            return
        current, columns = view(state.packing.column).copy(), view(state.best).copy() if columns is None else columns
        self._start(columns)
        score = tuple(state.ledger.score)
        if not state.packing.overloads and not state.packing.conflicts and is_better(score, self.score()):
            self._best = score, columns
        view(state.best_score)[:] = self.score() or INF
        state.improved = False
        self._start(current)

    def _begin_cycle(self) -> None:
        state, table = self._state, self._table
        self._judge()
        if self._guided and not state.cycle.length:
            self._start(view(table.choices.items)[view(table.choices.first)])
            self._work(RELIEVE)
        columns = self._best[1] if self._best and not self._guided else view(state.packing.column).copy()
        samples = self.sample(columns)
        energy = samples[:, BROKEN] + (samples[:, OBJECTIVE:] * self._weight[OBJECTIVE:]).sum(axis=1)
        sizes = sizes_of(energy[samples[:, LEFT_OUT] == 0])
        if not len(sizes):
            sizes = np.array([self._weight[LEFT_OUT] / (20 * REACH)])
        state.hot, state.cold = self._temperatures(sizes, samples)
        state.greatest_gain = float(self._weight[LEFT_OUT] if self._misses_work() else sizes[-1])
        loads = np.abs(view(table.load)).reshape(table.columns, table.units, -1)
        counts = np.count_nonzero(loads, axis=1)
        typical = np.where(counts, loads.sum(axis=1), 1.0) / np.maximum(counts, 1)
        state.lowest_fine = 1e-2 / typical
        view(state.packing.fine)[:] = (state.hot / typical).ravel() + 0.2 * view(table.price)
        view(state.weight)[:] = self._weight
        state.packing.conflict_fine, state.unsettled = float(sizes[-1]), 0
        begin_cycle(state.cycle, self.clock, 100 + 10 * table.units, LONGEST_CYCLE * table.units, 6)
        self._cycles += 1
        # Once a resource has been closed, the rest need time to take its load before the fines open it again.
        state.rate = min(0.1, 100 * state.period / state.cycle.length) if view(table.opening).any() else 0.1

    def _misses_work(self) -> bool:
        """Whether the best so far leaves out required work that some resource could have taken."""
        out = self._best is not None and self._best[1] == self._table.columns - 1
        return bool((out & (self._units.required > 0) & self._units.allowed[:-1].any(axis=0)).any())

    def _temperatures(self, sizes: Array, samples: Array) -> tuple[float, float]:
        """They follow from what a unit loses, as a rule, by the best of its other choices."""
        table = self._table
        if table.tabular:
            regrets = sizes_of(np.partition(view(table.reduced).reshape(table.columns, -1), 1, axis=0)[1])
            regrets = regrets[regrets < 0.5 * self._weight[LEFT_OUT]]
            hot = 0.4 * float(regrets.mean() if len(regrets) else sizes[0])
        else:
            # A matching weighs a unit's choices against each other, and so can bear more heat where they are many.
            choices = min(table.columns, MATCHED_CHOICES) if self._state.rematch_share else table.columns
            hot = 0.5 * float(sizes[int(len(sizes) / (1 + choices))])
        cold = hot / (8 if table.tabular else 30)
        # Where the prices do not tell its scale, whatever ranks last still needs a time when it is felt.
        last = sizes_of(samples[:, -1]) * self._weight[-1]
        if len(last) and (samples.shape[1] > OBJECTIVE + 1 or self._misses_work() or len(self._units.conflicts)):
            cold = min(cold, 0.05 * float(last[len(last) // 10]))
        # Every other cycle is hot enough to give up one task on the way to placing two.
        if self._cycles % 2 and self._misses_work():
            hot = max(hot, 0.3 * float(self._weight[LEFT_OUT]))
        return hot, cold


def _annealing(model: Model, capacity: Array, table: Table, random: Random, clock: Clock) -> Annealing:
    rules, timetable, costs, _ = model.workspace()
    for times in (timetable.setup_start, timetable.start, timetable.end, timetable.wrapup_end):
        view(times)[:] = rules.start_time
    units, columns, limits, width = table.units, table.columns, len(table.price), OBJECTIVE + costs.ranks
    packing = Packing(
        table=table,
        column=ints(units),
        place=ints(units),
        members=ints(columns * units),
        size=ints(columns),
        capacity=np.pad(capacity, ((0, 0), (0, table.dimensions - table.capacities))),
        used=floats(limits),
        fine=floats(limits),
        clashes=ints(columns * units if len(table.conflicts.items) else 0),
    )
    ledger = Ledger(
        table=table,
        rules=rules,
        costs=costs,
        timetable=timetable,
        score=floats(width),
        change=floats(width),
        known=floats((costs.ranks + 1) * columns),
        trial=floats((costs.ranks + 1) * columns),
        touched=ints(columns),
        mark=ints(columns),
    )
    chains = Chains(
        packing=packing,
        random=random,
        cost=floats(units),
        parent=ints(units),
        passed=ints(units),
        seen=ints(units),
        queue=ints(units),
        root_rival=ints(units, -1),
        rival=ints(units, -1),
    )
    weight = floats(width)
    return Annealing(
        packing=packing,
        ledger=ledger,
        chains=chains,
        rematching=new_rematching(packing, ledger, random, clock, weight),
        move=Move(unit=ints(units), source=ints(units), target=ints(units)),
        random=random,
        clock=clock,
        cycle=Cycle(),
        start=ints(units),
        weight=weight,
        samples=floats(max(FEWEST_SAMPLES, min(20 * columns, MOST_SAMPLES)) * width),
        alone=floats(0),
        lowest_fine=floats(limits),
        chain_share=0.0,
        period=max(4, min(units // 4, 8 * columns), limits // 8),
        best=ints(units),
        best_score=floats(width, INF),
        best_peak=floats(table.dimensions),
        stale=ints(units),
        is_stale=ints(units),
    )
