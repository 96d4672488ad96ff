"""One run: the first plan, and the workers of the algorithm that was asked for."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from reconf.errors import Fault, Place, SpecError
from reconf.native import Random, Routine
from reconf.pack import Search, Searcher
from reconf.packs.arc_routing import ArcSettings
from reconf.packs.arc_routing.search.agents import Market, take_turn
from reconf.packs.arc_routing.search.annealing import Annealing, anneal
from reconf.packs.arc_routing.search.arrays import Arrays
from reconf.packs.arc_routing.search.frontier import Survey, survey_sources
from reconf.packs.arc_routing.search.gaps import Gaps, gap
from reconf.packs.arc_routing.search.memetic import Population, evolve
from reconf.packs.arc_routing.search.patching import patched
from reconf.packs.arc_routing.search.polishing import Polisher, polish
from reconf.packs.arc_routing.search.rebuilding import rebuild
from reconf.packs.arc_routing.search.regions import first_districts
from reconf.packs.arc_routing.search.scanning import Scanner, scan
from reconf.packs.arc_routing.search.searchers import Annealer, Breeder
from reconf.packs.arc_routing.search.trial import Trial
from reconf.packs.arc_routing.search.workspace import Workspace, pricing_of
from reconf.packs.arc_routing.walks import Assignment, Solution
from reconf.search.running import MOST_SECONDS
from reconf.search.searcher import Score
from reconf.spec.schema import Solver
from reconf.spec.spec import Spec

if TYPE_CHECKING:
    from reconf.native.ahead import Job

POPULATION = 50
MOST_GENES = 25_000_000
LARGEST_PROGRAM = 16_000  # its rows and columns, at which a round still takes under a second
PROGRAM_PACE = 3000  # rows and columns for each second allowed
PROGRAM_SHARE = 0.6  # of the time


class StreetSearch(Search[Solution]):
    engine = "arc-routing"

    def __init__(self, spec: Spec, assignment: Assignment, settings: Solver, earlier: Solution | None) -> None:
        self._spec, self._assignment, self._settings, self._earlier = spec, assignment, settings, earlier
        self._algorithm, self._native = settings.algorithm, settings.backend != "closures"
        self._population, self._options = settings.population or POPULATION, spec.settings(ArcSettings)
        self._arrays: Arrays | None = None
        if self._algorithm == "memetic":
            self._check_memetic()
            own: list[Job] = [(evolve, Population)]
        else:
            own = [(anneal, Annealing), (rebuild, Trial), (polish, Polisher)]
            own += [(take_turn, Market)] if self._algorithm == "agents" else [(gap, Gaps)]
        self.kernels = [(survey_sources, Survey), (scan, Scanner), *own]
        formula = assignment.network.district_cost
        self._pricing = pricing_of(formula, spec.scope.epoch, self._native) if formula else None
        count = len(assignment.services)
        self.first_round = min(7.0, max(0.02, count**1.5 / 1000)) / (1 if self._native else 20)
        self.bound = None if formula or assignment.cut_off else self._least_cost()

    def _check_memetic(self) -> None:
        def refusal(key: str, message: str, hint: str) -> SpecError:
            return SpecError(Fault(message, self._spec.places.get(f"solver.{key}", Place(key=f"solver.{key}")), hint))

        trips, services, network = self._assignment.trips, self._assignment.services, self._assignment.network
        too_much = trips and not trips[0].holds(sum(service.demand for service in services))
        if len(trips) > 1 or too_much or network.district_cost:
            message = "the algorithm memetic does not fit: it makes one walk that serves everything"
            raise refusal("algorithm", message, "Use auto or agents, or remove vehicles.")
        if self._options.crossover_rate + self._options.mutation_rate > 1 + 1e-9:
            message = "crossover_rate and mutation_rate add up to more than 1"
            raise refusal("crossover_rate", message, "They are shares of one generation: lower one of them.")
        if self._population * len(services) > MOST_GENES:
            message = f"a population of {self._population:,} walks would not fit in memory"
            raise refusal("population", message, f"Use at most {MOST_GENES // len(services):,}.")

    def _least_cost(self) -> float:
        """Every service at its cheapest, and one trip."""
        assignment, network = self._assignment, self._assignment.network
        kinds = {vehicle.rates for vehicle in assignment.trips}
        costs = (
            min(
                network.serving(rates, service, assignment.ways[way].passage)
                for rates in kinds
                for way in assignment.ways_of(k)
            )
            for k, service in enumerate(assignment.services)
            if k != assignment.via
        )
        return math.fsum(costs) + min((vehicle.trip_cost for vehicle in assignment.trips), default=0.0)

    def _workspace(self, late: Callable[[], bool] = lambda: False) -> Workspace:
        self._arrays = self._arrays or Arrays(self._assignment, self._native, late)
        return Workspace(self._arrays, self._pricing, self._native)

    def first(self, late: Callable[[], bool]) -> tuple[Solution, Score]:
        if not self._assignment.services:
            return (), (0.0, 0.0, float(self._assignment.cut_off), 0.0)
        workspace = self._workspace(late)
        workspace.lay(self._earlier or ())
        in_districts = self._pricing and not any(self._earlier or ()) and not late()
        workspace.complete(first_districts(self._assignment) if in_districts else None)
        first = workspace.best(), workspace.score()
        if self._suits_flows(workspace) and not self.is_optimal(first[1]) and (walk := self._by_flows(workspace, late)):
            workspace.lay((walk,))
            first = self.combine(first, (workspace.best(), workspace.score()))
        return first

    def _suits_flows(self, workspace: Workspace) -> bool:
        assignment, settings = self._assignment, self._settings
        links, moves = sum(bool(each.passages) for each in assignment.services), assignment.spots.moves
        size = len(moves) + sum(map(len, moves)) + 3 * len(assignment.services)
        one_walk = len(assignment.trips) == 1 and not (workspace.plan.missing or self._pricing)
        wanted = self._algorithm == "auto" and settings.engine != "none"
        return (
            wanted
            and one_walk
            and links > 0
            and size <= min(LARGEST_PROGRAM, PROGRAM_PACE * (settings.time or math.inf))
        )

    def _by_flows(self, workspace: Workspace, late: Callable[[], bool]) -> tuple[int, ...]:
        from reconf.packs.arc_routing.search.flows import Flows

        seconds = self._settings.time or (math.inf if self._settings.max_evals else MOST_SECONDS)
        flows = Flows(self._assignment, late, PROGRAM_SHARE * seconds)
        solved = flows.solve()
        if self.bound is not None and flows.bound is not None:
            self.bound = max(self.bound, flows.bound)
        if solved is None:
            return ()
        gaps = Routine.of(gap, workspace.plan.gaps, native=self._native)
        walk = patched(flows.rings(*solved), workspace.plan.work, gaps)
        return tuple(way for way in walk if way < len(self._assignment.ways))

    def teams(self, randoms: Sequence[Random]) -> Sequence[Sequence[Searcher[Solution]]]:
        if not self._assignment.services:
            return []
        return [[self._searcher(self._workspace(), random)] for random in randoms]

    def _searcher(self, workspace: Workspace, random: Random) -> Searcher[Solution]:
        if self._algorithm == "memetic":
            return Breeder(workspace.arrays, self._population, self._options, random, self._native)
        return Annealer(workspace, random, self._native, self._algorithm == "agents", self.bound)
