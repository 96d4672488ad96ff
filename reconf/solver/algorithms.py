"""The algorithms that `--algorithm` names."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reconf.engines import published
from reconf.engines.choice import GENERAL, Choice, choose
from reconf.engines.general import searcher as general
from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.search.genetic import GeneticSettings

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
    most_workers: int | None = None  # unless a number is asked for


def _auto(model: Model, settings: Solver) -> Method:
    choice = choose(model.problem, model.goal) if settings.engine == "auto" else Choice(GENERAL, None)
    engine, with_general = choice.engine, choice.engine is None or model.rules.tasks <= SMALL

    def teams(randoms: Sequence[Random]) -> list[tuple[Searcher[Solution], ...]]:
        kinds: list[Sequence[Searcher[Solution]]] = [engine.searchers(model, randoms)] if engine else []
        if with_general:
            kinds.append(general.searchers(model, randoms))
        return list(zip(*kinds, strict=True))

    kernels = [*(engine.kernels(model) if engine else ()), *(general.KERNELS if with_general else ())]
    return Method(choice.name, kernels, teams, dispatching_rules=20 if with_general else 1, tidies=with_general)


def _ga(model: Model, settings: Solver) -> Method:
    population = settings.population or max(10, min(POPULATION, USUAL_GENES // max(1, model.rules.tasks)))
    if population * model.rules.tasks > MOST_GENES:
        message = f"a population of {population:,} orders of {model.rules.tasks:,} tasks would not fit in memory"
        hint = f"Use at most {MOST_GENES // model.rules.tasks:,}."
        raise SpecError(Fault(message, setting_place(model.problem, "population"), hint))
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


ALGORITHMS: dict[str, Callable[[Model, Solver], Method]] = {"auto": _auto, "ga": _ga}


def algorithm_for(problem: Problem, name: str) -> Callable[[Model, Solver], Method]:
    if name not in ALGORITHMS:
        place = setting_place(problem, "algorithm")
        raise SpecError(Fault(f"there is no algorithm {name}", place, suggestion(name, ALGORITHMS)))
    return ALGORITHMS[name]


def setting_place(problem: Problem, name: str) -> Place:
    return problem.spec.places.get(f"solver.{name}", Place(key=f"solver.{name}"))
