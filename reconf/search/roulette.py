"""The genetic algorithms of Lee, Su, Lee and Hung, in which parents and children compete on a roulette wheel.

On vectors they cross at a point and mutate genes. On orders they use PMX and inversion and, given a table of costs,
rebuild the start or the end of the best children greedily.
"""

import math

import numpy as np

from reconf.native import Bundle, Floats, Ints, Random, below, chance, floats, ints, kernel, shuffle, uniform
from reconf.search.clock import running
from reconf.search.generations import cross_at_a_point, mutate_genes
from reconf.search.orders import draw_stretch, invert, mapped_crossover
from reconf.search.vectors import Landscape, Members, draw_genes, evaluate, new_members, recall, store


class Roulette(Bundle):
    members: Members  # the parents, then their children, then those that were rebuilt
    ordered: bool
    crossover_rate: float  # of a child
    mutation_rate: float  # of a child's order, or of each gene of a vector
    backward_rate: float  # q1
    pair_cost: Floats  # by place × length + item, for the first places or for all. Empty for no rebuilding
    count: int = 0
    # A generation has two turns for each parent: the first ones breed, and the later ones rebuild.
    turn: int = 0
    bred: int = 0  # the count when breeding ended
    wheel: Floats  # running totals of the shares of the parents, or of the children
    scratch: Ints


def new_roulette(
    landscape: Landscape,
    random: Random,
    *,
    population: int,
    ordered: bool,
    crossover_rate: float,
    mutation_rate: float,
    pair_cost: Floats | None = None,
    backward_rate: float = 0.5,
) -> Roulette:
    if ordered:
        np.asarray(landscape.genes)[:] = np.arange(len(landscape.genes))
    return Roulette(
        members=new_members(landscape, population, random, spare=population * (1 if pair_cost is None else 2)),
        ordered=ordered,
        crossover_rate=crossover_rate,
        mutation_rate=mutation_rate,
        backward_rate=backward_rate,
        pair_cost=floats(0) if pair_cost is None else pair_cost,
        wheel=floats(population),
        scratch=ints(len(landscape.genes) * ordered),
    )


@kernel
def spin(state: Roulette) -> None:
    """Each step makes one evaluation at most, so that the clock can stop it anywhere."""
    members = state.members
    while running(members.clock):
        if state.count < members.size:
            _found(state)
            continue
        if state.turn < members.size:
            _breed(state)
        elif len(state.pair_cost) and state.turn < state.bred:
            _rebuild_by_chance(state)
        else:
            # A generation in which nothing happened must cost something, or rates of 0 would never end.
            members.clock.evaluations += int(state.count == members.size)
            thin_out(state)
            state.turn = -1
        state.turn += 1


@kernel
def _found(state: Roulette) -> None:
    members = state.members
    if state.ordered:
        shuffle(members.random, members.landscape.genes, len(members.landscape.genes))
    else:
        draw_genes(members)
    _add(state)


@kernel
def _add(state: Roulette) -> None:
    store(state.members, state.count, evaluate(state.members))
    state.count += 1


@kernel
def _breed(state: Roulette) -> None:
    """A parent that neither crosses nor mutates has no child."""
    members, random, child = state.members, state.members.random, state.members.landscape.genes
    if state.turn == 0:
        _weigh_parents(state)
    crosses, parent = chance(random, state.crossover_rate), _parent(state)
    if not state.ordered:
        recall(members, parent)
        if crosses:
            cross_at_a_point(members, _parent(state))
        mutates = mutate_genes(members, state.mutation_rate)
    else:
        mutates = chance(random, state.mutation_rate)
        if crosses:
            low, high = draw_stretch(random, len(child))
            other = _parent(state) * len(child)
            mapped_crossover(members.genes, parent * len(child), other, low, high, state.scratch, child)
        elif mutates:
            recall(members, parent)
        if mutates:
            low, high = draw_stretch(random, len(child))
            invert(child, low, high)
    if crosses or mutates:
        _add(state)
    state.bred = state.count


@kernel
def _weigh_parents(state: Roulette) -> None:
    """A share is how far a parent is below the worst, and a little more."""
    costs, size = state.members.costs, state.members.size
    best, worst, total = costs[0], costs[0], 0.0
    for member in range(size):
        best, worst = min(best, costs[member]), max(worst, costs[member])
    for member in range(size):
        total += (worst - costs[member]) / (worst - best) + 1.0 / size if worst > best else 1.0
        state.wheel[member] = total


@kernel
def _parent(state: Roulette) -> int:
    low, high = 0, state.members.size - 1
    drawn = uniform(state.members.random) * state.wheel[high]
    while low < high:
        middle = (low + high) >> 1
        if state.wheel[middle] < drawn:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _rebuild_by_chance(state: Roulette) -> None:
    """The child of this turn, with its share of exp(-cost) among all the children."""
    members, random = state.members, state.members.random
    if state.turn == members.size:
        weigh_children(state)
    if chance(random, state.wheel[state.turn - members.size]):
        order = members.landscape.genes
        recall(members, state.turn)
        start = below(random, len(state.pair_cost) // len(order))
        rebuild(order, state.pair_cost, start, chance(random, state.backward_rate))
        _add(state)


@kernel
def weigh_children(state: Roulette) -> None:
    """Costs count from the best child's, since exp(-cost) itself would be 0 for all."""
    costs, first = state.members.costs, state.members.size
    best, total = costs[first], 0.0
    for child in range(first, state.bred):
        best = min(best, costs[child])
    for child in range(first, state.bred):
        state.wheel[child - first] = math.exp(best - costs[child])
        total += state.wheel[child - first]
    for child in range(first, state.bred):
        state.wheel[child - first] /= total


@kernel
def rebuild(order: Ints, pair_cost: Floats, start: int, backward: bool) -> None:
    """From `start` to one end, each place takes the cheapest item that is still free.

    The items beyond the places that have costs are free in either direction.
    """
    length = len(order)
    places = len(pair_cost) // length
    for step in range(start + 1 if backward else places - start):
        place = start - step if backward else start + step
        pick = place
        for other in range(length):
            free = other >= places or (other < place if backward else other > place)
            if free and pair_cost[place * length + order[other]] < pair_cost[place * length + order[pick]]:
                pick = other
        order[place], order[pick] = order[pick], order[place]


@kernel
def thin_out(state: Roulette) -> None:
    """Brings the count down to the size: copies go first, and then members by how far they are above the best."""
    members = state.members
    for child in range(state.count - 1, members.size - 1, -1):
        if _is_copy(members, child):
            _remove(state, child)
    while state.count > members.size:
        _remove(state, _victim(state))


@kernel
def _is_copy(members: Members, child: int) -> bool:
    length = len(members.landscape.genes)
    for member in range(child):
        if members.costs[member] == members.costs[child]:
            same = 0
            while same < length and members.genes[member * length + same] == members.genes[child * length + same]:
                same += 1
            if same == length:
                return True
    return False


@kernel
def _victim(state: Roulette) -> int:
    costs, random = state.members.costs, state.members.random
    best, total = costs[0], 0.0
    for member in range(state.count):
        best = min(best, costs[member])
    for member in range(state.count):
        total += costs[member] - best
    drawn, victim = uniform(random) * total, below(random, state.count)
    for member in range(state.count):
        if costs[member] > best and drawn > 0.0:
            drawn, victim = drawn - (costs[member] - best), member
    return victim


@kernel
def _remove(state: Roulette, member: int) -> None:
    state.count -= 1
    recall(state.members, state.count)
    store(state.members, member, state.members.costs[state.count])
