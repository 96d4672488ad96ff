"""Judges a column for each unit, for the searches that know nothing of assignments, and remembers the best."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from reconf.engines import assignment
from reconf.engines.assignment.units import Units, forms_of, is_tabular, unit_costs
from reconf.engines.starts import copying_genes
from reconf.formula import estimate_steps
from reconf.native import Bundle, Floats, Ints, Routine, floats, ints, kernel, view
from reconf.schedule.builder.setup import Greedy
from reconf.schedule.builder.state import SKIP, Genes
from reconf.schedule.costs import BROKEN, LEFT_OUT, OBJECTIVE, SHORTFALL, Costs, score_timetable
from reconf.schedule.rules import INF, SLACK, Rules
from reconf.schedule.timetable import Solution, Timetable, append, empty_resource
from reconf.search.ranking import compare

if TYPE_CHECKING:
    from reconf.engines.assignment.units import Array
    from reconf.schedule.model import Model
    from reconf.search.searcher import Score
    from reconf.search.vectors import Members

WORST = 1e100  # the cost of a trial in which a formula fails
SAMPLES = 16
NEXT_RANK = 1e-3  # of the weight of the rank before it


class Trial(Bundle):
    column: Ints  # by unit
    unit: Ints  # by task
    rules: Rules
    costs: Costs
    timetable: Timetable
    score: Floats
    weight: Floats  # by place in a score

    load: Floats  # as in `Units`
    capacity: Floats
    used: Floats
    conflicts: Ints  # pairs of units
    penalty_weight: float = 0.0
    fits: bool = True  # whether the last trial kept the capacities, and rivals apart

    # Rules that columns do not express, such as needs, are left to the builder. It moves whatever does not fit.
    built: bool
    genes: Genes
    build: Routine

    best: Ints  # of the trials that fit
    best_score: Floats
    found: bool = False
    fittest: Ints  # of all
    least_cost: float = INF


@kernel
def measure(trial: Trial) -> float:
    """The cost of `column`, in the units of the objective."""
    penalty = 0.0
    if trial.built:
        _build(trial)
    else:
        _book(trial)
        penalty = overload(trial)
    trial.fits, cost = penalty == 0.0, trial.penalty_weight * penalty
    for place in range(len(trial.score)):
        cost += trial.weight[place] * trial.score[place]
    return WORST if math.isnan(cost) else max(-WORST, min(cost, WORST))


@kernel
def remember(trial: Trial, cost: float) -> None:
    """Notes the trial that was just measured."""
    if cost < trial.least_cost:
        trial.least_cost = cost
        for unit in range(len(trial.column)):
            trial.fittest[unit] = trial.column[unit]
    if trial.fits and (not trial.found or compare(trial.score, 0, trial.best_score, 0, len(trial.score)) < 0):
        trial.found = True
        for unit in range(len(trial.column)):
            trial.best[unit] = trial.column[unit]
        for place in range(len(trial.score)):
            trial.best_score[place] = trial.score[place]


@kernel
def overload(trial: Trial) -> float:
    """The mean, over the resources, of the excess as a share of the capacity. Two rivals together count 1."""
    units, dimensions = len(trial.column), len(trial.used) // (trial.rules.resources + 1)
    for limit in range(len(trial.used)):
        trial.used[limit] = 0.0
    for unit in range(units):
        column = trial.column[unit]
        for dimension in range(dimensions):
            trial.used[column * dimensions + dimension] += trial.load[(column * units + unit) * dimensions + dimension]
    total = 0.0
    for limit in range(len(trial.used)):
        excess = trial.used[limit] - trial.capacity[limit]
        if excess > SLACK:
            total += excess / trial.capacity[limit] if trial.capacity[limit] > 0.0 else 1.0
    for pair in range(len(trial.conflicts) // 2):
        column = trial.column[trial.conflicts[2 * pair]]
        total += int(column == trial.column[trial.conflicts[2 * pair + 1]] and column < trial.rules.resources)
    return total / trial.rules.resources


@kernel
def _book(trial: Trial) -> None:
    rules, timetable = trial.rules, trial.timetable
    for resource in range(rules.resources):
        empty_resource(timetable, resource)
    for task in range(rules.tasks):
        timetable.resource[task] = -1
        if trial.column[trial.unit[task]] < rules.resources:
            append(timetable, task, trial.column[trial.unit[task]], 0.0)
    score_timetable(rules, trial.costs, timetable, trial.score)


@kernel
def _build(trial: Trial) -> None:
    for task in range(trial.rules.tasks):
        column = trial.column[trial.unit[task]]
        placed = column < trial.rules.resources
        trial.genes.resource[task], trial.genes.manner[task] = column if placed else -1, 0 if placed else SKIP
    trial.build()


@kernel
def try_columns(trial: Trial) -> float:
    cost = measure(trial)
    remember(trial, cost)
    return cost


class Trials:
    """One worker's trial. A penalty of 1 costs `penalty_weight` times the size of the objective."""

    def __init__(self, model: Model, units: Units, penalty_weight: float = 0.0) -> None:
        self.model, self._units, self._greedy = model, units, Greedy(model)
        self.trial = trial = _new_trial(model, units, self._greedy)
        self._repaired: tuple[float, Solution, Score] | None = None
        self._try = Routine.of(try_columns, trial, native=model.native)
        sizes = self._sizes()
        self.size = size = _ideal_size(model, units) or (float(sizes[OBJECTIVE]) if model.goal.ranks else 1.0)
        weight = view(trial.weight)
        weight[[BROKEN, SHORTFALL, LEFT_OUT]] = size, 2 * size / sizes[SHORTFALL], 2 * size
        weight[OBJECTIVE:] = size / sizes[OBJECTIVE:] * NEXT_RANK ** np.arange(len(weight) - OBJECTIVE)
        weight[OBJECTIVE : OBJECTIVE + 1] = 1.0
        trial.penalty_weight, trial.found, trial.least_cost = penalty_weight * size, False, INF
        lengths = {"tasksfor": model.rules.tasks / model.rules.resources}
        steps = sum(estimate_steps(formula.body, lengths) for formula in model.goal_formulas)
        self.pace = self._greedy.pace if trial.built else 1e9 / (100 + 20 * units.count + len(trial.conflicts) + steps)

    def _sizes(self) -> Array:
        """By place in a score, its usual size in trials that are scattered over the resources."""
        allowed, scores = self._units.allowed, []
        columns, units = np.ogrid[: allowed.shape[0], : allowed.shape[1]]
        for sample in range(max(1, min(SAMPLES, 4_000_000 // allowed.size))):
            liking = np.where(columns < len(allowed) - 1, 2 + (columns + (sample + 1) * units) % len(allowed), 1)
            view(self.trial.column)[:] = np.argmax(allowed * liking, axis=0)
            self._try()
            scores.append(np.abs(view(self.trial.score)))
        sizes: Array = np.nan_to_num(np.array(scores), posinf=0.0).mean(axis=0)
        return np.where(sizes > 0, sizes, 1.0)

    def best(self) -> tuple[Solution, Score] | None:
        """While no trial has fitted, it is what the builder makes of the fittest."""
        trial = self.trial
        if trial.found and not trial.built:
            return self._units.solution(view(trial.best), trial.rules), tuple(trial.best_score)
        if trial.found:
            view(trial.column)[:] = trial.best
            self._try()
            return Solution.of(self._greedy.builder.timetable), tuple(trial.best_score)
        if trial.least_cost < (self._repaired[0] if self._repaired else INF):
            solution = self._units.solution(view(trial.fittest), trial.rules)
            unwanted = (solution.resource < 0) & (view(trial.rules.optional) > 0)
            score = self._greedy.evaluate(copying_genes(trial.rules, solution, skip=unwanted))
            self._repaired = trial.least_cost, Solution.of(self._greedy.builder.timetable), score
        return self._repaired and self._repaired[1:]


def _new_trial(model: Model, units: Units, greedy: Greedy) -> Trial:
    rules, timetable, costs, _ = model.workspace()
    for times in (timetable.setup_start, timetable.start, timetable.end, timetable.wrapup_end):
        view(times)[:] = rules.start_time
    greedy.arrange()
    width = OBJECTIVE + costs.ranks
    built = assignment.obstacle(model.problem, model.goal) is not None
    return Trial(
        column=ints(units.count),
        unit=units.of_task,
        rules=rules,
        costs=costs,
        timetable=timetable,
        score=greedy.builder.score if built else floats(width),
        weight=floats(width),
        load=units.load,
        capacity=units.capacity,
        used=floats(units.capacity.size),
        conflicts=units.conflicts,
        built=built,
        genes=greedy.builder.genes,
        build=greedy.build,
        best=ints(units.count),
        best_score=floats(width),
        fittest=ints(units.count),
    )


def _ideal_size(model: Model, units: Units) -> float:
    """For a sum over pairs, that of each unit's largest cost or profit. Otherwise 0."""
    forms = forms_of(model)[1:]
    if not forms or not is_tabular(forms[0]):
        return 0.0
    cells = np.abs(unit_costs(model, units, forms[0]))
    return float(np.where(units.allowed & np.isfinite(cells), cells, 0.0).max(axis=0).sum())


class TrialSearcher:
    """Runs a kernel whose members are judged by trials. As published, such a search takes no outside solution."""

    def __init__(self, trials: Trials, search: Callable[..., Any], state: Bundle, members: Members, steps: int) -> None:
        """`steps` is about what the search itself spends on an evaluation."""
        self._trials, self._search = trials, Routine.of(search, state, native=trials.model.native)
        self._best: tuple[Solution, Score] | None = None
        self.clock, self.pace = members.clock, 1 / (1 / trials.pace + 1e-9 * steps)

    def run(self) -> None:
        self._search()
        self._best = self._trials.best()

    def score(self) -> Score | None:
        return self._best and self._best[1]

    def best(self) -> Solution:
        assert self._best
        return self._best[0]

    def offer(self, solution: Solution, score: Score) -> None:
        pass
