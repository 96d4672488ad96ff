"""`memetic`: an evolutionary algorithm on the order and the directions of one walk, with every child improved.

A member is an order of the services, and for each service its way. Two generations lie in the arrays, one after the
other, and take turns as the parents.
"""

from math import inf

from reconf.native import Bundle, Floats, Ints, Random, below, kernel, shuffle
from reconf.packs.arc_routing.search.local_search import Walk, between, improve
from reconf.search.clock import Clock, running
from reconf.search.orders import draw_stretch, mapped_crossover, order_crossover
from reconf.search.sampling import sort_members, universal_sample

OX, PMX, DPX = range(3)
PATIENCE = 500  # generations without a better walk, after which the population counts as converged


class Population(Bundle):
    walk: Walk  # the child
    clock: Clock
    random: Random
    crossover: int
    size: int
    orders: Ints
    ways: Ints
    lengths: Floats  # of the parents
    child_lengths: Floats
    parents: int = 0  # the member at which their generation starts
    generation: int = 0
    made: int = 0  # of the generation under way

    fitness: Floats
    ranking: Ints
    mutants: Ints  # the parents chosen for mutation
    couples: Ints  # and for crossover, in pairs
    low: int = 0  # the stretch that a pair crosses over
    high: int = 0
    marks: Ints  # scratch, by service
    first_next: Ints
    second_next: Ints

    best_length: float = inf
    best_generation: int = 0
    best: Ints  # its ways, in order


@kernel
def evolve(population: Population) -> None:
    walk, clock = population.walk, population.clock
    while running(clock) and population.generation - population.best_generation <= PATIENCE:
        made, mutants = population.made, len(population.mutants)
        if population.generation == 0:
            _draw(population)
        elif made < mutants:
            _mutate(population, population.mutants[made])
        else:
            _cross(population, made - mutants)
        length = improve(walk)
        if length == inf:  # it was stopped
            return
        clock.evaluations += 1
        _store(population, length)
        if population.made == (mutants + len(population.couples) if population.generation else population.size):
            _turn_over(population)


@kernel
def _draw(population: Population) -> None:
    walk, first_way = population.walk, population.walk.work.first_way
    for service in range(len(walk.order)):
        walk.order[service] = service
        walk.way[service] = first_way[service] + below(population.random, first_way[service + 1] - first_way[service])
    shuffle(population.random, walk.order, len(walk.order))


@kernel
def _copy(population: Population, parent: int) -> None:
    walk = population.walk
    first = (population.parents + parent) * len(walk.order)
    for k in range(len(walk.order)):
        walk.order[k], walk.way[k] = population.orders[first + k], population.ways[first + k]


@kernel
def _mutate(population: Population, parent: int) -> None:
    """Two services change places, and keep their directions."""
    order = population.walk.order
    _copy(population, parent)
    low, high = draw_stretch(population.random, len(order))
    order[low], order[high - 1] = order[high - 1], order[low]


@kernel
def _cross(population: Population, child: int) -> None:
    """A service takes its direction from the parent that gives it its place."""
    walk, orders, marks = population.walk, population.orders, population.marks
    count = len(walk.order)
    first = (population.parents + population.couples[child]) * count
    second = (population.parents + population.couples[child ^ 1]) * count
    if child & 1 == 0:
        population.low, population.high = draw_stretch(population.random, count)
    _copy(population, population.couples[child])
    if population.crossover == OX:
        order_crossover(orders, first, second, population.low, population.high, marks, walk.order)
        for service in range(count):
            if not marks[service]:
                walk.way[service] = population.ways[second + service]
    elif population.crossover == PMX:
        mapped_crossover(orders, first, second, population.low, population.high, marks, walk.order)
        for k in range(population.low, population.high):
            walk.way[walk.order[k]] = population.ways[second + walk.order[k]]
    else:
        _preserve_distance(population, first, second)


@kernel
def _preserve_distance(population: Population, first: int, second: int) -> None:
    """DPX: keeps the stretches that both parents have, and joins each to the nearest by a chain that neither has."""
    walk, orders, starts = population.walk, population.orders, population.marks
    count, one, other, left = len(walk.order), population.first_next, population.second_next, 0
    for k in range(count):
        one[orders[first + k]], other[orders[second + k]] = (
            orders[first + (k + 1) % count],
            orders[second + (k + 1) % count],
        )
    for service in range(count):
        if not _is_shared(population, service, second):
            starts[left] = one[service]
            left += 1
    place, pick = 0, below(population.random, max(1, left))
    while left:
        service, left = starts[pick], left - 1
        starts[pick], walk.order[place] = starts[left], service
        place += 1
        while _is_shared(population, service, second):
            service = walk.order[place] = one[service]
            place += 1
        least, pick = inf, 0
        for k in range(left):
            if starts[k] != one[service] and starts[k] != other[service] and walk.clock.until:
                cost = between(walk, walk.way[service], walk.way[starts[k]])
                if cost < least:
                    least, pick = cost, k


@kernel(inline=True)
def _is_shared(population: Population, service: int, second: int) -> bool:
    way, ways, following = population.walk.way, population.ways, population.first_next[service]
    alike = way[service] == ways[second + service] and way[following] == ways[second + following]
    return alike and following == population.second_next[service]


@kernel
def _store(population: Population, length: float) -> None:
    walk, count = population.walk, len(population.walk.order)
    first = (population.size - population.parents + population.made) * count
    for k in range(count):
        population.orders[first + k], population.ways[first + k] = walk.order[k], walk.way[k]
    population.child_lengths[population.made] = length
    population.made += 1
    if length < population.best_length - 1e-20:
        population.best_length, population.best_generation = length, population.generation
        for k in range(count):
            population.best[k] = walk.way[walk.order[k]]


@kernel
def _turn_over(population: Population) -> None:
    """The fittest parents fill the new generation, whose own parents are then drawn in proportion to their fitness."""
    for rank in range(population.size - population.made):
        _copy(population, population.ranking[rank])
        _store(population, population.lengths[population.ranking[rank]])
    population.parents, population.made = population.size - population.parents, 0
    population.generation += 1
    for member in range(population.size):
        population.lengths[member] = population.child_lengths[member]
        population.fitness[member] = 1.0 / max(population.lengths[member], 1e-20)
    sort_members(population.lengths, population.ranking)
    universal_sample(population.random, population.fitness, population.mutants)
    universal_sample(population.random, population.fitness, population.couples)
