"""The general improver as a searcher."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.general.annealing import improve
from reconf.engines.general.repertoire import repertoire_of
from reconf.engines.general.state import Improver, Repertoire, Snapshot
from reconf.engines.starts import copying_genes
from reconf.native import Random, Routine, floats, ints
from reconf.schedule.builder.setup import Greedy, new_genes
from reconf.schedule.rules import Rules
from reconf.schedule.timetable import Solution
from reconf.search.clock import Clock
from reconf.search.ranking import is_better

if TYPE_CHECKING:
    from collections.abc import Sequence

    from reconf.schedule.model import Model
    from reconf.search.searcher import Score

KERNELS = ((improve, Improver),)
POPULATION = 6


def searchers(model: Model, randoms: Sequence[Random]) -> list[GeneralSearcher]:
    repertoire = repertoire_of(model)
    return [GeneralSearcher(model, repertoire, random) for random in randoms]


class GeneralSearcher:
    def __init__(self, model: Model, repertoire: Repertoire, random: Random) -> None:
        self._greedy = greedy = Greedy(model)
        self._improver = new_improver(greedy, repertoire, random, POPULATION + 1)
        self.clock, self.pace = self._improver.clock, 2 * greedy.pace
        self._improve = Routine.of(improve, self._improver, native=model.native)

    def run(self) -> None:
        self._improve()

    def score(self) -> Score | None:
        return tuple(self._improver.best_score) if self.clock.evaluations else None

    def best(self) -> Solution:
        return Solution.of(self._improver.best)

    def offer(self, solution: Solution, score: Score) -> None:
        """Goes on from it if the first episode is still under way. Later ones are short, and do better apart."""
        improver, greedy = self._improver, self._greedy
        if improver.episodes > 1:
            return
        skip = np.asarray(improver.repertoire.may_skip, bool)
        for exact, at_end in ((False, False), (False, True), (True, False)):
            genes = copying_genes(greedy.builder.rules, solution, exact=exact, at_end=at_end, skip=skip)
            if not is_better(score, greedy.evaluate(genes)):
                break
        improver.restart = True


def new_improver(greedy: Greedy, repertoire: Repertoire, random: Random, members: int) -> Improver:
    rules, width = greedy.builder.rules, len(greedy.builder.score)
    return Improver(
        builder=greedy.builder,
        arrange=greedy.arrange,
        build=greedy.build,
        clock=Clock(),
        random=random,
        repertoire=repertoire,
        current=new_genes(rules),
        score=floats(width),
        seen=new_snapshot(rules),
        left_out=ints(rules.tasks),
        best=new_snapshot(rules),
        best_score=floats(width),
        members=new_genes(rules, members),
        member_scores=floats(width * members),
        length=10 * rules.tasks**2 + 200,
        temperature=floats(width),
        chances=floats(len(repertoire.weights)),
        tries=floats(len(repertoire.weights)),
        gains=floats(len(repertoire.weights)),
        moved=ints(16),
        picked=ints(8),
        keep=ints(rules.tasks),
        taken=ints(2 * rules.tasks + 1),
    )


def new_snapshot(rules: Rules, copies: int = 1) -> Snapshot:
    tasks = rules.tasks * copies
    return Snapshot(
        resource=ints(tasks, -1),
        start=floats(tasks),
        end=floats(tasks),
        previous=ints(tasks),
        next=ints(tasks),
        leader=ints(tasks),
        mate=ints(tasks),
        reloaded=ints(tasks),
        rows=ints(tasks * rules.needs.slots),
        first=ints(rules.resources * copies, -1),
    )
