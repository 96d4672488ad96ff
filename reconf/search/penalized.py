"""Differential evolution for one objective under rules, on genes that are whole numbers or real ones.

The optimum usually lies where a rule only just holds. So a broken rule has a price, which moves until the population
lies on both sides of that edge. The best that keeps the rules is remembered apart.
"""

import math

from reconf.native import Bundle, Floats, Random, below, chance, floats, kernel, uniform
from reconf.search.clock import Clock, running
from reconf.search.fronts import FLAWS
from reconf.search.nsga import Designs, assess, draw_genes
from reconf.search.ranking import compare, differ

FEWEST_MEMBERS = 4
SHORTFALL = 1  # its place in a score
PATIENCE = 150  # generations without progress before it starts afresh


class Evolution(Bundle):
    designs: Designs
    clock: Clock
    random: Random
    size: int
    members: Floats  # by member × genes, and not rounded, so that small differences add up
    scores: Floats
    trial: Floats
    turn: int = 0  # since the last fresh start
    price: float = 0.0  # of a unit of shortfall
    stale: int = 0
    record: Floats  # the best score since the last fresh start
    best: Floats
    best_score: Floats


def new_evolution(designs: Designs, population: int, random: Random) -> Evolution:
    size, length, width = max(population, FEWEST_MEMBERS), len(designs.genes), len(designs.score)
    return Evolution(
        designs=designs,
        clock=Clock(),
        random=random,
        size=size,
        members=floats(size * length),
        scores=floats(size * width),
        trial=floats(length),
        record=floats(width, math.inf),
        best=floats(length),
        best_score=floats(width, math.inf),
    )


@kernel
def evolve(state: Evolution, admit_only: int) -> None:
    """Runs while the clock does; or else only takes in the genes that were written from outside."""
    if admit_only:
        _challenge(state)
    while not admit_only and running(state.clock):
        if state.turn < state.size:
            draw_genes(state.designs, state.random)
        else:
            _conceive(state)
        _challenge(state)
        state.clock.evaluations += 1


@kernel
def _conceive(state: Evolution) -> None:
    """Moves the target toward a good member, and by the difference between two others."""
    designs, random, members, length = state.designs, state.random, state.members, len(state.trial)
    guide = below(random, state.size)
    for _ in range(3):
        rival = below(random, state.size)
        guide = rival if _beats(state, state.scores, rival * len(designs.score), guide) else guide
    own, one, other = state.turn % state.size * length, below(random, state.size), below(random, state.size)
    scale, rate, always = 0.4 + 0.6 * uniform(random), 0.9 if chance(random, 0.5) else 0.15, below(random, length)
    for k in range(length):
        gene = members[own + k]
        if k == always or chance(random, rate):
            step = members[guide * length + k] - gene + members[one * length + k] - members[other * length + k]
            moved, margin = gene + scale * step, 0.5 * designs.whole[k]
            if designs.whole[k] and chance(random, 0.5 / length):  # or else a value that all share would be final
                moved += 1.0 if chance(random, 0.5) else -1.0
            inside = min(max(moved, designs.low[k] - margin), designs.high[k] + margin)
            gene = moved if inside == moved else 0.5 * (gene + inside)
        designs.genes[k] = gene


@kernel
def _challenge(state: Evolution) -> None:
    designs, target, length, width = state.designs, state.turn % state.size, len(state.trial), len(state.record)
    _copy(designs.genes, state.trial, 0)
    assess(designs)
    if state.turn < state.size or _beats(state, designs.score, 0, target):
        _copy(state.trial, state.members, target * length)
        _copy(designs.score, state.scores, target * width)
    if compare(designs.score, 0, state.record, 0, width) < 0:
        _copy(designs.score, state.record, 0)
        state.stale = 0
    if compare(designs.score, 0, state.best_score, 0, width) < 0:
        _copy(designs.genes, state.best, 0)
        _copy(designs.score, state.best_score, 0)
    state.turn += 1
    if target == state.size - 1:
        _end_generation(state)


@kernel
def _end_generation(state: Evolution) -> None:
    width, sound, least, most, worst = len(state.record), 0, math.inf, -math.inf, 0.0
    for member in range(state.size):
        cost, shortfall = state.scores[member * width + FLAWS], state.scores[member * width + SHORTFALL]
        sound += 1 if shortfall == 0.0 else 0
        if abs(cost) < math.inf and shortfall < math.inf:
            least, most, worst = min(least, cost), max(most, cost), max(worst, shortfall)
    if state.price == 0.0 and worst > 0.0:
        state.price = 10.0 * (most - least if most > least else 1.0) / worst
    elif worst > 0.0 or state.turn > 20 * state.size:
        state.price = min(1e100, state.price * (1.1 if 3 * sound < state.size else 1 / 1.05))
    state.stale += 1
    if state.stale > PATIENCE:
        state.turn, state.stale, state.price, state.record[0] = 0, 0, 0.0, math.inf


@kernel
def _beats(state: Evolution, scores: Floats, first: int, member: int) -> bool:
    """A tie counts, so that the population drifts across level ground."""
    width = len(state.record)
    other = member * width
    own = scores[first + FLAWS] + _fine(state, scores[first + SHORTFALL])
    rival = state.scores[other + FLAWS] + _fine(state, state.scores[other + SHORTFALL])
    if state.price == 0.0 or not differ(own, rival):
        return compare(scores, first, state.scores, other, width) <= 0
    return own < rival


@kernel(inline=True)
def _fine(state: Evolution, shortfall: float) -> float:
    return state.price * shortfall if shortfall < math.inf else math.inf


@kernel
def _copy(source: Floats, target: Floats, first: int) -> None:
    for k in range(len(source)):
        target[first + k] = source[k]
