"""Any spec as a space to search: its solutions are genes, changed by the general improver's moves and crossover."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reconf.engines.general.annealing import list_left_out, pin, propose
from reconf.engines.general.population import SMALL, cross, start_afresh
from reconf.engines.general.repertoire import repertoire_of
from reconf.engines.general.searcher import new_improver, new_snapshot
from reconf.engines.general.state import Improver, Snapshot, copy_floats, copy_genes, copy_ints, take_snapshot
from reconf.engines.general.weights import reweigh
from reconf.native import Bundle, Random, Routine, kernel
from reconf.schedule.builder.setup import Greedy
from reconf.schedule.timetable import Solution
from reconf.search.metropolis import NOBODY, Space, ignore
from reconf.search.ranking import compare

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.search.searcher import Score


class Brood(Bundle):
    improver: Improver  # its members are the slots
    schedules: Snapshot  # by slot, for the moves to look at
    bred: int = 0


@kernel
def breed_genes(brood: Brood, slot: int, first: int, second: int) -> None:
    improver, builder = brood.improver, brood.improver.builder
    if first == NOBODY:
        reweigh(improver)
        start_afresh(improver)
    else:
        if second == NOBODY:
            copy_genes(improver, improver.members, first, builder.genes, 0)
        else:
            cross(improver, first, second)
        _copy_schedule(improver, brood.schedules, first, improver.seen, 0)
        list_left_out(improver)
        propose(improver)
    record(brood, slot)


@kernel
def record(brood: Brood, slot: int) -> None:
    """Builds the builder's genes, and keeps them in a slot."""
    improver, builder = brood.improver, brood.improver.builder
    improver.arrange(improver.scattered)
    improver.build(1)
    pin(improver)
    width = len(builder.score)
    copy_genes(improver, builder.genes, 0, improver.members, slot)
    copy_floats(builder.score, 0, improver.member_scores, slot * width, width)
    take_snapshot(builder.timetable, improver.seen)
    _copy_schedule(improver, improver.seen, 0, brood.schedules, slot)
    if brood.bred == 0 or compare(builder.score, 0, improver.best_score, 0, width) < 0:
        take_snapshot(builder.timetable, improver.best)
        copy_floats(builder.score, 0, improver.best_score, 0, width)
    brood.bred += 1


@kernel
def _copy_schedule(improver: Improver, source: Snapshot, member: int, target: Snapshot, place: int) -> None:
    """As much of it as the moves read."""
    tasks, rows = len(improver.seen.start), len(improver.seen.rows)
    at, to = member * tasks, place * tasks
    for k in range(tasks):
        target.resource[to + k], target.leader[to + k] = source.resource[at + k], source.leader[at + k]
        target.start[to + k], target.end[to + k] = source.start[at + k], source.end[at + k]
        target.previous[to + k], target.next[to + k] = source.previous[at + k], source.next[at + k]
        target.mate[to + k] = source.mate[at + k]
    copy_ints(source.rows, member * rows, target.rows, place * rows, rows)


KERNELS = ((breed_genes, Brood), (ignore, Random))


class GeneSpace:
    def __init__(self, model: Model, slots: int, random: Random) -> None:
        greedy, rules = Greedy(model), model.rules
        improver = new_improver(greedy, repertoire_of(model), random, slots)
        improver.scattered = int(rules.tasks <= SMALL)
        self._brood = Brood(improver=improver, schedules=new_snapshot(rules, slots))
        self.space = Space(
            width=len(greedy.builder.score),
            scores=improver.member_scores,
            breed=Routine.of(breed_genes, self._brood, native=model.native),
            adopt=Routine.of(ignore, random, native=model.native),
        )
        self.pace = 1.5 * greedy.pace
        # A task can go beside any other, or to any resource.
        self.neighbours = rules.tasks * (rules.tasks - 1) // 2 + rules.tasks * rules.resources

    def score(self) -> Score | None:
        return tuple(self._brood.improver.best_score) if self._brood.bred else None

    def best(self) -> Solution:
        return Solution.of(self._brood.improver.best)
