"""Binds the genetic algorithms of Lee, Su, Lee and Hung to a spec."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.assignment import MOST_PAIRS
from reconf.engines.assignment.seats import pair_costs, seats_of
from reconf.engines.assignment.trials import Trial, Trials, TrialSearcher, try_columns
from reconf.engines.assignment.units import Units, forms_of, unit_costs, units_of
from reconf.engines.choice import GENERAL
from reconf.native import Random, Routine, ints
from reconf.packs.allocation.codings import Coding, matrix_cost, order_cost
from reconf.packs.allocation.settings import AllocationSettings
from reconf.schedule.model import Model
from reconf.schedule.rules import INF
from reconf.search.roulette import Roulette, new_roulette, spin
from reconf.search.vectors import Landscape
from reconf.solver.algorithms import MOST_GENES, USUAL_GENES, Algorithm, Method, check_memory

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.engines.assignment.units import Array
    from reconf.native.ahead import Job
    from reconf.schedule.problem import Problem
    from reconf.spec.schema import Solver


def _method(model: Model, solver: Solver, *, ordered: bool, rebuilds: bool) -> Method:
    own, tasks, seats = model.problem.spec.settings(AllocationSettings), model.rules.tasks, _seats(model.problem)
    length = max(1, seats if ordered else tasks * seats)
    population = solver.population or max(2, min(max(tasks, model.rules.resources), USUAL_GENES // length))
    check_memory(model, "population", population, MOST_GENES * tasks // (3 * length))
    cost = order_cost if ordered else matrix_cost

    def searcher(units: Units, column: NDArray[np.int64], pair_cost: Array, random: Random) -> TrialSearcher:
        trials, genes = Trials(model, units), ints(seats if ordered else column.size)
        coding = Coding(
            genes=genes, trial=trials.trial, seats=seats, column=column, pair_cost=pair_cost, taken=ints(seats)
        )
        options = ints(len(genes), seats if ordered else 2)
        state = new_roulette(
            Landscape(genes=genes, options=options, cost=Routine.of(cost, coding, native=model.native)),
            random,
            population=population,
            ordered=ordered,
            crossover_rate=own.crossover_rate,
            mutation_rate=own.mutation_rate,
            pair_cost=coding.pair_cost if rebuilds else None,
            backward_rate=own.backward_rate,
        )
        steps = 10 * len(genes) + 30 * population + rebuilds * column.size // (1 + population // 8)
        return TrialSearcher(trials, spin, state, state.members, steps)

    def teams(randoms: Sequence[Random]) -> list[list[TrialSearcher]]:
        units = units_of(model)
        tables = _by_seat(model, units, seats)
        return [[searcher(units, *tables, random)] for random in randoms]

    kernels: list[Job] = [(spin, Roulette), (cost, Coding), (try_columns, Trial)]
    return Method(GENERAL, kernels, teams, dispatching_rules=0, uses_bound=False, most_workers=1)


def _seats(problem: Problem) -> int:
    """The resources, and enough places for the tasks that must or may be left out."""
    return max(len(problem.tasks), len(problem.resources) + sum(problem.optional))


def _by_seat(model: Model, units: Units, seats: int) -> tuple[NDArray[np.int64], Array]:
    """By unit and seat: the column, and as much of the first rank as the pair alone decides."""
    out, cost = model.rules.resources, np.zeros(units.allowed.shape)
    for form in forms_of(model)[1:2]:
        whole = pair_costs(model, units, form, single=True)
        cost = whole.cells if whole else unit_costs(model, units, form)
    cost[-1, units.required > 0] = INF
    columns = np.minimum(np.arange(seats), out)
    allowed = units.allowed[columns].T
    return np.where(allowed, columns, out), np.where(allowed, cost[columns].T, INF)


@lru_cache(maxsize=1)
def misfit(problem: Problem) -> str | None:
    """Cached, since three algorithms ask in a row."""
    pairs = "it pairs each task with a resource of its own"
    if problem.timed:
        return f"{pairs} and sets no times, but this spec has rules about time"
    if not problem.resources or not problem.tasks:
        return f"{pairs}, but this spec has no {'resources' if problem.tasks else 'tasks'}"
    if problem.multitasking != "none":
        return f"{pairs}, but multitasking is {problem.multitasking}"
    if len(problem.tasks) * _seats(problem) > MOST_PAIRS:
        return f"there are more than {MOST_PAIRS:,} ways to place one task"
    model = Model(problem, native=False)
    most = seats_of(model, units_of(model)).most
    if most.max() > 1:
        shared = problem.resources[int(most.argmax())].id
        return f"{pairs}, but the resource {shared} may take several (load: 1 and capacity: 1 would forbid that)"
    return None


ALGORITHMS = {
    "hga": Algorithm(partial(_method, ordered=True, rebuilds=True), misfit),
    "ora": Algorithm(partial(_method, ordered=True, rebuilds=False), misfit),
    "penalty-ga": Algorithm(partial(_method, ordered=False, rebuilds=False), misfit),
}
