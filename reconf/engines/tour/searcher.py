"""The search for a tour, as the runner sees it: in solutions and scores."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.routes.searcher import RoutesSearcher, Routing
from reconf.engines.tour.distances import map_of
from reconf.engines.tour.path import Path, Walker, find_entries, succession
from reconf.engines.tour.search import TourSearch
from reconf.native import Random, Routine, view
from reconf.search.clock import progress

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Score

TRIAL = 0.2  # the share of a round after which a tour that does not fit is given up
FOLLOW_FROM = 0.45  # following the leader sooner would make all workers one


class Touring:
    """What the workers share."""

    def __init__(self, model: Model, path: Path) -> None:
        self.model, self.path = model, path
        find_entries(path, model.native)
        costs = Routine.of(succession, path, native=model.native)
        self.map = map_of(costs, len(path.task), welded=True, native=model.native)

    @cached_property
    def routing(self) -> Routing:
        return Routing(self.model)


class TourSearcher:
    """If no tour is found that is allowed and ends in time, tasks must be left out, and `routes` takes over."""

    def __init__(self, touring: Touring, random: Random) -> None:
        self._touring, self._random = touring, random
        model, workspace = touring.model, touring.model.workspace()
        costs = Routine.of(succession, touring.path.replace(rules=workspace.rules), native=model.native)
        own = touring.map._replace(distances=touring.map.distances.replace(routine=costs))
        self.search = TourSearch(own, random, model.native)
        self.clock, self.pace = self.search.clock, 15_000.0
        self._walker = Walker(workspace, touring.path, model.native)
        self._walked = 0
        self._offered: tuple[Solution, Score] | None = None
        self._routes: RoutesSearcher | None = None

    def run(self) -> None:
        if self.clock.evaluations == 0:
            self.search.kicking.pause = progress(self.clock) + TRIAL
        if self._routes is None:
            self.search.run()
            if progress(self.clock) < self.search.kicking.pause:
                return
            self.search.kicking.pause = 2.0
            if self.score() is None:
                self._routes = RoutesSearcher(self._touring.routing, self._random, self.clock)
                if self._offered:
                    self._routes.offer(*self._offered)
        (self._routes or self.search).run()

    def score(self) -> Score | None:
        if self._routes:
            return self._routes.score()
        if self._walked != self.search.kicking.records:
            self._walked = self.search.kicking.records
            self._walker.follow(self.search.best())
        return self._walker.score

    def best(self) -> Solution:
        self.score()
        return self._routes.best() if self._routes else self._walker.solution()

    def offer(self, solution: Solution, score: Score) -> None:
        if self._routes:
            self._routes.offer(solution, score)
            return
        self._offered, share, tasks = (solution, score), progress(self.clock), view(self._touring.path.task)
        early = self.clock.evaluations == 0 or self.score() is None
        if len(solution.sequence) == self._touring.model.rules.tasks and (early or share >= FOLLOW_FROM):
            free = solution.sequence[np.isin(solution.sequence, tasks[:-2])]
            self.search.adopt(np.r_[np.searchsorted(tasks[:-2], free), len(free), len(free) + 1], repair=early)
