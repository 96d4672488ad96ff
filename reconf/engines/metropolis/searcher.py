"""An acceptance-driven search of one of the two spaces, as the runner sees it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from reconf.engines.metropolis import genes, tours
from reconf.engines.tour.path import Path, path_of
from reconf.engines.tour.suitability import obstacle_to_tour
from reconf.native import Bundle, Random, Routine
from reconf.search.acceptance import AcceptanceSchedule
from reconf.search.metropolis import ANNEALING, Metropolis, Selection, new_metropolis, search_space

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Score
    from reconf.spec.schema import Solver

SWEEPS = 3  # of the neighbourhood, in a chain
SHORTEST_CHAIN = 50  # fewer losses would say little about the temperature


def path_to_anneal(model: Model, selection: Selection, settings: Solver) -> Path | None:
    """The model as a tour, if it is one that never has to leave a task out for lack of time."""
    if selection.rule != ANNEALING or settings.engine == "none" or model.rules.end_time < math.inf:
        return None
    return None if obstacle_to_tour(model.problem, model.goal) else path_of(model)


def kernels(path: Path | None) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
    return [(search_space, Metropolis), *(tours.KERNELS if path else genes.KERNELS)]


class MetropolisSearcher:
    def __init__(self, model: Model, path: Path | None, selection: Selection, settings: Solver, random: Random) -> None:
        solutions = tours.TourSpace(model, path, random) if path else genes.GeneSpace(model, selection.slots, random)
        chain_length = settings.chain_length or max(SHORTEST_CHAIN, SWEEPS * solutions.neighbours)
        schedule = AcceptanceSchedule(chain_length, settings.half_life, settings.stop_chains)
        self._search = new_metropolis(solutions.space, selection, schedule, random)
        self._run = Routine.of(search_space, self._search, native=model.native)
        self._solutions = solutions
        self.clock, self.pace, self.stopped_by = self._search.clock, solutions.pace, "cooled"

    def run(self) -> None:
        self._run()

    def score(self) -> Score | None:
        return self._solutions.score()

    def best(self) -> Solution:
        return self._solutions.best()

    def offer(self, solution: Solution, score: Score) -> None:
        """It goes its own way: a search that starts by accepting everything would forget what it was given."""
