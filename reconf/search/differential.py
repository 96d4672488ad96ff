"""Differential evolution (Price and Storn), with its ten strategies, on vectors of whole numbers."""

import math

from reconf.native import Bundle, Ints, Random, below, chance, ints, kernel, uniform
from reconf.search.clock import running
from reconf.search.vectors import Landscape, Members, challenge, draw_genes, new_members, recall

BEST, RANDOM, TOWARD_BEST = range(3)
_MUTATIONS = {
    "best/1": (BEST, 1),
    "rand/1": (RANDOM, 1),
    "best/2": (BEST, 2),
    "rand/2": (RANDOM, 2),
    "rand-to-best/1": (TOWARD_BEST, 1),
}
FEWEST_MEMBERS = 6  # the target, a base and two differences


class Differential(Bundle):
    members: Members
    base: int
    differences: int
    exponential: bool
    scale_factor: float  # F
    crossover_rate: float  # CR
    parents: Ints  # the base, and then the pairs whose differences are added
    turn: int = 0  # how many vectors it has tried
    best: int = 0


def new_differential(
    landscape: Landscape, random: Random, *, population: int, strategy: str, scale_factor: float, crossover_rate: float
) -> Differential:
    mutation, _, crossover = strategy.rpartition("/")
    base, differences = _MUTATIONS[mutation]
    return Differential(
        members=new_members(landscape, max(population, FEWEST_MEMBERS), random),
        base=base,
        differences=differences,
        exponential=crossover == "exp",
        scale_factor=scale_factor,
        crossover_rate=crossover_rate,
        parents=ints(1 + 2 * differences),
    )


@kernel
def differentiate(state: Differential) -> None:
    """Each member in turn is the target, and gives way to a trial vector that is no worse."""
    members = state.members
    while running(members.clock):
        target, fresh = state.turn % members.size, state.turn < members.size
        if fresh:
            draw_genes(members)
        else:
            draw_parents(state, target)
            cross(state, target)
        state.best = challenge(members, target, fresh, state.best)
        state.turn += 1


@kernel
def draw_parents(state: Differential, target: int) -> None:
    """All differ from each other and from the target."""
    count = 0
    while count < len(state.parents):
        drawn = below(state.members.random, state.members.size)
        new = drawn != target
        for k in range(count):
            new = new and state.parents[k] != drawn
        if new:
            state.parents[count] = drawn
            count += 1


@kernel
def cross(state: Differential, target: int) -> None:
    """The target, with at least one gene of the donor: a run of them, or each by its own chance."""
    members, landscape = state.members, state.members.landscape
    length = len(landscape.genes)
    recall(members, target)
    first = below(members.random, length)
    for step in range(length):
        if step == 0 or chance(members.random, state.crossover_rate):
            gene = (first + step) % length
            # Rounding by chance favours no value, and lets half a step count. The values have no ends: they wrap.
            whole = math.floor(donor(state, target, gene) + uniform(members.random))
            landscape.genes[gene] = whole % landscape.options[gene]
        elif state.exponential:
            return


@kernel
def donor(state: Differential, target: int, gene: int) -> float:
    genes, length, parents = state.members.genes, len(state.members.landscape.genes), state.parents
    best, step = genes[state.best * length + gene], 0
    for pair in range(state.differences):
        step += genes[parents[1 + 2 * pair] * length + gene] - genes[parents[2 + 2 * pair] * length + gene]
    if state.base == TOWARD_BEST:
        own = genes[target * length + gene]
        return own + state.scale_factor * (best - own + step)
    return (best if state.base == BEST else genes[parents[0] * length + gene]) + state.scale_factor * step
