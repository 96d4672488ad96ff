"""Binds the searches of Banaszewski, Lopes, Tacla and Simão to a spec: a gene picks one of a unit's resources."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.assignment import MOST_PAIRS
from reconf.engines.assignment.trials import Trial, Trials, TrialSearcher, try_columns
from reconf.engines.assignment.units import Units, units_of
from reconf.engines.choice import GENERAL
from reconf.native import Bundle, Ints, Random, Routine, ints, kernel, view
from reconf.packs.assignment.settings import VectorSettings
from reconf.schedule.rules import Lists
from reconf.schedule.tabulation.layout import lists_where
from reconf.search.differential import Differential, differentiate, new_differential
from reconf.search.generations import Generations, breed_generations, new_generations
from reconf.search.particles import Particles, new_particles, swarm
from reconf.search.vectors import Landscape
from reconf.solver.algorithms import MOST_GENES, USUAL_GENES, Algorithm, Method, check_memory

if TYPE_CHECKING:
    from reconf.native.ahead import Job
    from reconf.schedule.model import Model
    from reconf.schedule.problem import Problem
    from reconf.spec.schema import Solver


class Vector(Bundle):
    genes: Ints
    choices: Lists  # by unit: the columns that its gene picks from
    trial: Trial


@kernel
def vector_cost(vector: Vector) -> float:
    choices = vector.choices
    for unit in range(len(vector.genes)):
        vector.trial.column[unit] = choices.items[choices.first[unit] + vector.genes[unit]]
    return try_columns(vector.trial)


def landscape_of(trials: Trials, units: Units) -> Landscape:
    """Being left out is a choice for an optional unit, and for one that has no other."""
    allowed = units.allowed.copy()
    allowed[-1] = (allowed[-1] & (units.required == 0)) | ~allowed[:-1].any(axis=0)
    vector = Vector(genes=ints(units.count), choices=lists_where(allowed.T), trial=trials.trial)
    cost = Routine.of(vector_cost, vector, native=trials.model.native)
    return Landscape(genes=vector.genes, options=view(vector.choices.stop) - view(vector.choices.first), cost=cost)


def _method(
    model: Model,
    job: Job,
    new: Callable[..., Differential | Particles | Generations],
) -> Method:
    penalty_weight = _settings(model).penalty_weight

    def searcher(units: Units, random: Random) -> TrialSearcher:
        trials = Trials(model, units, penalty_weight)
        state = new(landscape_of(trials, units), random)
        return TrialSearcher(trials, job[0], state, state.members, 5 * units.count)

    def teams(randoms: Sequence[Random]) -> list[list[TrialSearcher]]:
        units = units_of(model)
        return [[searcher(units, random)] for random in randoms]

    kernels: list[Job] = [job, (vector_cost, Vector), (try_columns, Trial)]
    return Method(GENERAL, kernels, teams, dispatching_rules=0, uses_bound=False, most_workers=1)


def _settings(model: Model) -> VectorSettings:
    return model.problem.spec.settings(VectorSettings)


def _population(model: Model, solver: Solver, usual: int) -> int:
    population = solver.population or max(10, min(usual, USUAL_GENES // max(1, model.rules.tasks)))
    check_memory(model, "population", population, MOST_GENES // 3)
    return population


def _de(model: Model, solver: Solver) -> Method:
    own = _settings(model)
    new = partial(
        new_differential,
        population=_population(model, solver, min(10 * model.rules.tasks, 300)),
        strategy=own.strategy,
        scale_factor=own.scale_factor,
        crossover_rate=0.1 if own.crossover_rate is None else own.crossover_rate,
    )
    return _method(model, (differentiate, Differential), new)


def _pso(model: Model, solver: Solver) -> Method:
    own, population = _settings(model), _population(model, solver, int(np.clip(7 * model.rules.tasks, 100, 200)))
    new = partial(
        new_particles, population=population, inertia=own.inertia, own_pull=own.own_pull, swarm_pull=own.swarm_pull
    )
    return _method(model, (swarm, Particles), new)


def _vector_ga(model: Model, solver: Solver) -> Method:
    own, population = _settings(model), _population(model, solver, 200 if model.rules.tasks < 30 else 250)
    new = partial(
        new_generations,
        population=population,
        tournament=own.tournament or max(2, min(round(0.03 * population), 10_000)),
        crossover_rate=0.7 if own.crossover_rate is None else own.crossover_rate,
        mutation_rate=0.01 if own.mutation_rate is None else own.mutation_rate,
    )
    return _method(model, (breed_generations, Generations), new)


def misfit(problem: Problem) -> str | None:
    if problem.timed:
        return "it chooses a resource for each task and sets no times, but this spec has rules about time"
    if len(problem.tasks) * len(problem.resources) > MOST_PAIRS:
        return f"there are more than {MOST_PAIRS:,} pairs of a task and a resource"
    return None


ALGORITHMS = {"de": Algorithm(_de, misfit), "pso": Algorithm(_pso, misfit), "vector-ga": Algorithm(_vector_ga, misfit)}
