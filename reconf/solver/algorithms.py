"""The algorithms that `--algorithm` names."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reconf.engines import published
from reconf.engines.choice import GENERAL, Choice, choose
from reconf.engines.general import searcher as general
from reconf.errors import Fault, Place, SpecError, nearest, series
from reconf.search.genetic import GeneticSettings
from reconf.search.metropolis import TOURNAMENT, TRUNCATION, Selection
from reconf.spec.vocabulary import installed_packs

if TYPE_CHECKING:
    from reconf.native import Bundle, Random
    from reconf.schedule.model import Model
    from reconf.schedule.problem import Problem
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Searcher
    from reconf.spec.schema import Solver

# Up to this many tasks the general improver takes turns with an engine, since it alone tries every kind of choice.
SMALL = 24
POPULATION = 1000
USUAL_GENES, MOST_GENES = 5_000_000, 100_000_000  # population × tasks, at eight bytes each


@dataclass(frozen=True)
class Method:
    """An algorithm, set up for one problem."""

    engine: str
    kernels: Sequence[tuple[Callable[..., Any], type[Bundle]]]
    teams: Callable[[Sequence[Random]], Sequence[Sequence[Searcher[Solution]]]]  # one for each worker
    dispatching_rules: int  # how many to try for a first schedule
    uses_bound: bool = True
    tidies: bool = False
    matches: bool = False  # whether a linear assignment is solved exactly for the first schedule
    most_workers: int | None = None  # unless a number is asked for
    evaluations: int | None = None  # where to stop if the user gives no limit
    ends_itself: bool = False  # so that, with no limit, it is not stopped for bringing nothing while still hot


def _auto(model: Model, settings: Solver) -> Method:
    choice = choose(model.problem, model.goal) if settings.engine == "auto" else Choice(GENERAL, None)
    engine, with_general = choice.engine, choice.engine is None or model.rules.tasks <= SMALL

    def teams(randoms: Sequence[Random]) -> list[tuple[Searcher[Solution], ...]]:
        kinds: list[Sequence[Searcher[Solution]]] = [engine.searchers(model, randoms)] if engine else []
        if with_general:
            kinds.append(general.searchers(model, randoms))
        return list(zip(*kinds, strict=True))

    kernels = [*(engine.kernels(model) if engine else ()), *(general.KERNELS if with_general else ())]
    rules, matches = 20 if with_general else 1, settings.engine == "auto"
    return Method(choice.name, kernels, teams, dispatching_rules=rules, tidies=with_general, matches=matches)


def _ga(model: Model, settings: Solver) -> Method:
    population = settings.population or max(10, min(POPULATION, USUAL_GENES // max(1, model.rules.tasks)))
    check_memory(model, "population", population, MOST_GENES)
    # The paper's settings all leave the last member about e^-10 of the first one's chance.
    scalar = settings.parent_scalar or max(0.5, 1 - 10 / population)
    genetic = GeneticSettings(population, scalar, settings.max_top_dog_age, settings.max_duplicates)
    return Method(
        GENERAL,
        published.KERNELS,
        lambda randoms: [[published.GeneticSearcher(model, genetic, random)] for random in randoms],
        dispatching_rules=0,
        uses_bound=False,
        most_workers=1,  # the paper has one population; more workers make islands
    )


def _saad(model: Model, settings: Solver) -> Method:
    return _acceptance_driven(model, settings, Selection())


def _2mt(model: Model, settings: Solver) -> Method:
    population = settings.population or 20
    if settings.offspring not in (None, population):
        message = (
            f"2mt pairs each of its {population:,} parents with one child, but offspring is {settings.offspring:,}"
        )
        raise SpecError(Fault(message, setting_place(model.problem, "offspring"), "Leave offspring out, or use rt."))
    return _acceptance_driven(model, settings, Selection(TOURNAMENT, population, population))


def _rt(model: Model, settings: Solver) -> Method:
    population = settings.population or 7
    selection = Selection(TRUNCATION, population, settings.offspring or population * 50 // 7)
    return _acceptance_driven(model, settings, selection)


def _acceptance_driven(model: Model, settings: Solver, selection: Selection) -> Method:
    from reconf.engines.metropolis import searcher as driven

    # Each slot holds a schedule as well as its genes: sixteen numbers for a task.
    check_memory(model, "offspring" if settings.offspring else "population", selection.slots, MOST_GENES // 16)
    path = driven.path_to_anneal(model, selection, settings)
    return Method(
        "tour" if path else GENERAL,
        driven.kernels(path),
        lambda randoms: [[driven.MetropolisSearcher(model, path, selection, settings, random)] for random in randoms],
        dispatching_rules=1,
        most_workers=1,
        ends_itself=settings.half_life is not None,
    )


def check_memory(model: Model, setting: str, members: int, most_genes: int) -> None:
    if members * model.rules.tasks > most_genes:
        message = f"a population of {members:,} orders of {model.rules.tasks:,} tasks would not fit in memory"
        hint = f"Use at most {most_genes // model.rules.tasks:,}."
        raise SpecError(Fault(message, setting_place(model.problem, setting), hint))


ALGORITHMS: dict[str, Callable[[Model, Solver], Method]] = {
    "auto": _auto,
    "ga": _ga,
    "saad": _saad,
    "2mt": _2mt,
    "rt": _rt,
}


@dataclass(frozen=True)
class Algorithm:
    """One that a pack offers for ordinary specs."""

    method: Callable[[Model, Solver], Method]
    misfit: Callable[[Problem], str | None]  # why it cannot be used, as a clause


def algorithm_for(problem: Problem, name: str) -> Callable[[Model, Solver], Method]:
    if name in ALGORITHMS:
        return ALGORITHMS[name]
    offered, place = _offered(), setting_place(problem, "algorithm")
    if name in offered and (reason := offered[name].misfit(problem)) is None:
        return offered[name].method
    choices = f"Those that fit this spec are {series(fitting(problem))}."
    if name in offered:
        raise SpecError(Fault(f"the algorithm {name} does not fit: {reason}", place, choices))
    if name == "nsga2":
        raise SpecError(Fault("the algorithm nsga2 does not fit: it needs objectives under pareto", place, choices))
    match = nearest(name, [*ALGORITHMS, *offered])
    message = f"there is no algorithm {name} for an ordinary spec"
    raise SpecError(Fault(message, place, f"Did you mean {match}? {choices}" if match else choices))


def fitting(problem: Problem) -> list[str]:
    return [*ALGORITHMS, *(name for name, algorithm in _offered().items() if algorithm.misfit(problem) is None)]


def _offered() -> dict[str, Algorithm]:
    return {name: algorithm for pack in installed_packs().values() for name, algorithm in pack.algorithms().items()}


def setting_place(problem: Problem, name: str) -> Place:
    return problem.spec.places.get(f"solver.{name}", Place(key=f"solver.{name}"))
