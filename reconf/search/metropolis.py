"""Three searches that select by Metropolis's rule: annealing, tournaments in pairs, and relaxed truncation.

Under an `AcceptanceSchedule` they are SAAD, 2MT and RT. At a temperature of 0 they are hill climbing, plain
tournaments and plain truncation.
"""

import math
from dataclasses import dataclass

import numpy as np

from reconf.native import Bundle, Floats, Ints, Random, Routine, below, floats, ints, kernel, shuffle, uniform
from reconf.search.acceptance import (
    AcceptanceSchedule,
    GeometricSchedule,
    Thermostat,
    accepts,
    advance,
    new_thermostat,
    observe,
)
from reconf.search.clock import Clock, running
from reconf.search.ranking import compare, differ
from reconf.search.sampling import sort_members

ANNEALING, TOURNAMENT, TRUNCATION = range(3)
NOBODY = -1
EVIDENCE = 60.0  # transitions that should have been accepted, after which truncation's power is corrected


@dataclass(frozen=True)
class Selection:
    """Annealing has one parent and one child, and a tournament as many children as parents."""

    rule: int = ANNEALING
    parents: int = 1
    children: int = 1

    @property
    def slots(self) -> int:
        return self.parents + self.children


class Space(Bundle):
    """The problem. It holds solutions in numbered slots, and itself remembers the best that it has seen."""

    width: int  # of a score
    scores: Floats  # by slot × width
    # (slot, first, second): makes and scores a mutated cross of two slots, a neighbour of the first if the second is
    # NOBODY, or a random solution if both are.
    breed: Routine
    # (slot): told when annealing moves to a neighbour, so that `breed` need only have priced it.
    adopt: Routine


class Metropolis(Bundle):
    space: Space
    thermostat: Thermostat
    clock: Clock
    random: Random
    rule: int
    parents: Ints  # their slots
    children: Ints
    founded: int = 0  # how many parents exist
    bred: int = 0  # and how many children
    # Scratch for truncation.
    luck: Floats
    handicapped: Floats
    by_handicap: Ints
    standing: Floats  # by parent, then by child
    ranking: Ints
    # Transitions that plain truncation refuses, since the power was last corrected.
    wanted: float = 0.0
    accepted: float = 0.0


def new_metropolis(
    space: Space, selection: Selection, schedule: AcceptanceSchedule | GeometricSchedule, random: Random
) -> Metropolis:
    thermostat, parents, slots = new_thermostat(schedule, space.width), selection.parents, selection.slots
    if selection.rule == TRUNCATION:
        # The paper's powers, to begin with: a half for 7 parents and 50 children, and 1 for one of each.
        thermostat.ceiling, thermostat.power = (
            parents / slots,
            float(np.interp(math.log(slots), np.log([2, 57]), [1, 0.5])),
        )
    return Metropolis(
        space=space,
        thermostat=thermostat,
        clock=Clock(),
        random=random,
        rule=selection.rule,
        parents=np.arange(parents),
        children=np.arange(parents, slots),
        luck=floats(parents),
        handicapped=floats(parents),
        by_handicap=ints(parents),
        standing=floats(slots),
        ranking=ints(slots),
    )


@kernel
def search_space(search: Metropolis) -> None:
    """Runs until the clock stops it or the thermostat has cooled."""
    space, parents, children = search.space, search.parents, search.children
    while running(search.clock) and not search.thermostat.cooled:
        search.clock.evaluations += 1
        if search.founded < len(parents):
            space.breed(parents[search.founded], NOBODY, NOBODY)
            search.founded += 1
        elif search.rule == ANNEALING:
            space.breed(children[0], parents[0], NOBODY)
            if _duel(search, 0):
                space.adopt(parents[0])
            advance(search.thermostat, search.clock, 1)
        else:
            first, second = below(search.random, len(parents)), below(search.random, len(parents))
            space.breed(children[search.bred], parents[first], parents[second])
            search.bred += 1
            if search.bred == len(children):
                select(search)
                advance(search.thermostat, search.clock, search.bred)
                search.bred = 0


@kernel
def select(search: Metropolis) -> None:
    """Makes the next generation's parents of this one's parents and children."""
    if search.rule == TRUNCATION:
        _truncate(search)
        return
    shuffle(search.random, search.children, len(search.children))
    for pair in range(len(search.parents)):
        _duel(search, pair)


@kernel(inline=True)
def _difference(space: Space, parent: int, child: int) -> tuple[int, float]:
    """The first place in which the scores differ, and by how much the child is worse there."""
    for place in range(space.width):
        old, new = space.scores[parent * space.width + place], space.scores[child * space.width + place]
        if differ(old, new):
            return place, new - old
    return 0, 0.0


@kernel(inline=True)
def _duel(search: Metropolis, pair: int) -> bool:
    parent, child = search.parents[pair], search.children[pair]
    place, loss = _difference(search.space, parent, child)
    if not accepts(search.thermostat, search.random, place, loss):
        return False
    search.parents[pair], search.children[pair] = child, parent
    return True


@kernel
def _truncate(search: Metropolis) -> None:
    """Keeps the best, after each parent has fallen behind the children that its own luck would accept.

    With one place in the score, that is the same as adding -t ln r to each parent's.
    """
    space, parents, children, ranking = search.space, search.parents, search.children, search.ranking
    _sort_slots(space, parents)
    _sort_slots(space, children)
    kept = _kept_plainly(search)
    _sample_losses(search, kept)
    last = space.width - 1
    for k in range(len(parents)):
        search.luck[k] = -math.log(uniform(search.random))
        handicap = search.luck[k] * search.thermostat.temperature[last]
        search.handicapped[k] = space.scores[parents[k] * space.width + last] + handicap
    sort_members(search.handicapped, search.by_handicap)
    for rank in range(len(parents)):
        k = search.by_handicap[rank]
        search.standing[k] = _overtakers(search, k) - 1.0 + (rank + 1) / (len(parents) + 1)
    for k in range(len(children)):
        search.standing[len(parents) + k] = k
    sort_members(search.standing, ranking)
    _calibrate(search, kept)
    for rank in range(len(ranking)):
        k = ranking[rank]
        ranking[rank] = parents[k] if k < len(parents) else children[k - len(parents)]
    for k in range(len(parents)):
        parents[k] = ranking[k]
    for k in range(len(children)):
        children[k] = ranking[len(parents) + k]


@kernel
def _overtakers(search: Metropolis, parent: int) -> int:
    for rank in range(len(search.children)):
        place, loss = _difference(search.space, search.parents[parent], search.children[rank])
        if loss > 0.0 and loss >= search.luck[parent] * search.thermostat.temperature[place]:
            return rank
    return len(search.children)


@kernel
def _kept_plainly(search: Metropolis) -> int:
    """How many of the parents plain truncation would keep."""
    parents, children, scores, width = search.parents, search.children, search.space.scores, search.space.width
    kept = 0
    for filled in range(len(parents)):
        risen = filled - kept
        if risen == len(children) or compare(scores, parents[kept] * width, scores, children[risen] * width, width) < 0:
            kept += 1
    return kept


@kernel
def _sample_losses(search: Metropolis, kept: int) -> None:
    """From the parents that plain truncation would keep to the children that it would drop."""
    parents, children, risen = search.parents, search.children, len(search.parents) - kept
    for _ in range(len(children) if kept and risen < len(children) else 0):
        child = children[risen + below(search.random, len(children) - risen)]
        place, loss = _difference(search.space, parents[below(search.random, kept)], child)
        if loss > 0.0:
            observe(search.thermostat, place, loss)


@kernel
def _calibrate(search: Metropolis, kept: int) -> None:
    """The power depends on how losses are spread, so it is measured on the search itself."""
    thermostat, size = search.thermostat, len(search.parents)
    if thermostat.share > 0.5:
        return
    fallen, lifted, risen = kept, 0, size - kept
    for rank in range(size):
        fallen -= search.ranking[rank] < kept
        lifted += search.ranking[rank] >= size + risen
    search.accepted += fallen * lifted
    search.wanted += thermostat.target * kept * (len(search.children) - risen)
    if search.wanted >= EVIDENCE and thermostat.steps == 0:
        error = math.log((search.accepted + 1.0) / (search.wanted + 1.0)) / math.log(thermostat.share)
        thermostat.power = max(0.3, min(1.5, thermostat.power + 0.5 * error))
        search.accepted = search.wanted = 0.0


@kernel
def _sort_slots(space: Space, slots: Ints) -> None:
    gap, width = len(slots), space.width
    while gap > 1:
        gap = max(1, gap * 4 // 9)
        for k in range(gap, len(slots)):
            slot, j = slots[k], k
            while j >= gap and compare(space.scores, slots[j - gap] * width, space.scores, slot * width, width) > 0:
                slots[j] = slots[j - gap]
                j -= gap
            slots[j] = slot


@kernel
def ignore(bundle: Random) -> None:
    """The `adopt` of a space whose neighbours are whole solutions."""
